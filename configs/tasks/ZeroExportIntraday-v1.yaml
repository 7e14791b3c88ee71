summary: Run the real day where no power may be exported, so that unused PV is lost.
paper: Sun et al. (2024)
method: sun
site: zero_export_fresh
stages: [intraday]
reward_scale: 0.1
