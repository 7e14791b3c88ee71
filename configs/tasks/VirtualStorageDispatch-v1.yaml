summary: Follow the operator's orders with a small battery, and keep it ready for the next.
paper: Lee and Jo (2023)
method: lee
site: tight_store
stages: [intraday]
reward_scale: 0.1
