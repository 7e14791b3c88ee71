summary: Run the real day in quarter hours against real-time prices, given the paper's plan.
paper: Sun et al. (2024)
method: sun
site: urban
stages: [intraday]
reward_scale: 0.1
