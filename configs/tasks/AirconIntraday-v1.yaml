summary: Keep the houses comfortable and the bill near the paper's plan, as forecasts go wrong.
paper: Wang et al. (2019)
method: wang
site: aircon_fresh
stages: [intraday]
reward_scale: 0.01
