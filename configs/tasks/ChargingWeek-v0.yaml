summary: Charge the vehicles of a workplace for a week, under a grid limit and a demand charge.
site: jpl
stages: [operation]
episode_days: 7
reward_scale: 0.1
