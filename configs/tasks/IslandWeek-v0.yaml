summary: Run an island's diesel generators and ageing battery for a week, beside its PV and wind.
site: ouessant
stages: [operation]
episode_days: 7
reward_scale: 0.01
