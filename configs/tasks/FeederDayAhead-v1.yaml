summary: Commit the generators, contract no more demand response than there is load, and bid.
paper: Fan et al. (2018)
method: fan
site: capped_feeder
stages: [day_ahead]
reward_scale: 1
