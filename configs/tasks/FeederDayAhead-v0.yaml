summary: Commit the generators, contract demand response and bid; the paper's rule runs the real day.
paper: Fan et al. (2018)
method: fan
site: feeder
stages: [day_ahead]
reward_scale: 1
