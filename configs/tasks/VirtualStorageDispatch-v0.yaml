summary: Follow the operator's orders hour by hour, and trade the tariff around them.
paper: Lee and Jo (2023)
method: lee
site: virtual_store
stages: [intraday]
reward_scale: 0.1
