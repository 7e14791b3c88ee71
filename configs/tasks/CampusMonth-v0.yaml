summary: Run a measured campus building's battery for four weeks, under dynamic prices and a demand charge.
site: campus
stages: [operation]
reward_scale: 0.02
