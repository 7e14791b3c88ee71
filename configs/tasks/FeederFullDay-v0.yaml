summary: Plan the day, revise each hour, and run it.
paper: Fan et al. (2018)
method: fan
site: feeder
stages: [day_ahead, hour_ahead, real_time]
reward_scale: 1
