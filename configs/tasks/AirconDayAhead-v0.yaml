summary: Schedule tomorrow's on/off air conditioners and battery in quarter hours; the real day follows.
paper: Wang et al. (2019)
method: wang
site: aircon
stages: [day_ahead]
reward_scale: 0.01
