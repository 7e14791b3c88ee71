summary: Revise each coming hour on 33 buses, where voltages come near their limit.
paper: Fan et al. (2018)
method: fan
site: feeder33
stages: [hour_ahead]
reward_scale: 1
