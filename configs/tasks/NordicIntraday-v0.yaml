summary: Heat through a Danish winter day; imbalance prices are published only after each hour.
paper: Sun et al. (2024)
method: sun
site: nordic
stages: [intraday]
reward_scale: 0.1
