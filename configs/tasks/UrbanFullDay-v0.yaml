summary: Plan the day, then run it.
paper: Sun et al. (2024)
method: sun
site: urban
stages: [day_ahead, intraday]
reward_scale: 0.1
