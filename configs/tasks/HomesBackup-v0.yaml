summary: Run a measured home's battery for four weeks, for the bill and as a reserve for outages.
site: fontana_backup
stages: [operation]
reward_scale: 1
