summary: Pick a battery's power and energy for a drawn day, tariff and cost.
paper: Xie et al. (2020)
method: xie
site: homes
stages: [battery_sizing]
reward_scale: 0.01
