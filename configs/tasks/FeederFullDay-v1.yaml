summary: Plan the day, revise each hour, and run it, with no more demand response than load.
paper: Fan et al. (2018)
method: fan
site: capped_feeder
stages: [day_ahead, hour_ahead, real_time]
reward_scale: 1
