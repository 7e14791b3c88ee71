# PPO from Stable-Baselines3, chosen on the validation split of UrbanFullDay.
steps: 4000000
envs: 256
layers: [64, 64]
log_std_init: -1.5
learning_rate: 0.001    # falls linearly to zero

# Passed to PPO as they are.
arguments:
  n_steps: 120
  batch_size: 2048
  n_epochs: 5
  gamma: 0.99
  gae_lambda: 0.7
