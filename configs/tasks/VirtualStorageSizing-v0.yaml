summary: Pick the power and energy to offer as a virtual store, for a drawn day and prices.
paper: Lee and Jo (2023)
method: lee
site: virtual_store
stages: [store_sizing]
reward_scale: 0.1
