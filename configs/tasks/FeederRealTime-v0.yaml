summary: Take up the imbalance every five minutes, given the paper's day-ahead and hour-ahead plans.
paper: Fan et al. (2018)
method: fan
site: feeder
stages: [real_time]
reward_scale: 1
