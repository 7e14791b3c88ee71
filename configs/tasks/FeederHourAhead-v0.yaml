summary: Revise each coming hour in quarter hours, holding the tie-line to the paper's day-ahead plan.
paper: Fan et al. (2018)
method: fan
site: feeder
stages: [hour_ahead]
reward_scale: 1
