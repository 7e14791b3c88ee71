summary: Run a measured campus building's battery and heat pumps for a week, beside PV that it may not export.
site: campus_zero_export
stages: [operation]
episode_days: 7
reward_scale: 0.02
