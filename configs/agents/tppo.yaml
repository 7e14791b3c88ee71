# PPO on thresholds. What is left out here is as in ppo.yaml. All were chosen on validation.
outputs: thresholds
steps: 4000000
envs: 512
envs_per_day: 4
validations: 10
learning_rate: 0.003
exploration: 0.4
final_exploration: 0.1
rewards: {action_cost: 0.01}
arguments: {batch_size: 2048, n_epochs: 2, gae_lambda: 0.8}

tasks:
  AirconIntraday-v0: &switching {steps: 8000000, final_exploration: 0.05, arguments: {gae_lambda: 0.9}}

  # The outputs are worths, by which the units that switch are chosen together.
  AirconIntraday-v1:
    weigh_switches: true
    exploration: 0.25
    final_exploration: 0.08
    arguments: {gae_lambda: 0.9}
  IslandWeek-v0:
    weigh_switches: true
    steps: 3000000
    envs: 128
    envs_per_day: 8
    exploration: 0.3
    final_exploration: 0.1
    arguments: {batch_size: 1024, gae_lambda: 0.85, gamma: 0.99}

  # A battery's charge pays hours later, which a critic is slow to learn.
  FeederRealTime-v0: &holding_a_bid
    steps: 7000000
    envs: 128
    envs_per_day: 8
    learning_rate: 0.005
    final_exploration: 0.05
    rewards: {action_cost: 0}
    arguments: {gae_lambda: 0.96}
  FeederHourAhead-v0: {steps: 3000000, envs: 128, final_exploration: 0.05, arguments: {gae_lambda: 0.9}}
  Feeder33HourAhead-v0: {steps: 2500000, envs: 128, final_exploration: 0.05, arguments: {gae_lambda: 0.9}}
  FeederFullDay-v0: &all_stages {steps: 9000000, envs: 128, arguments: {batch_size: 2176}}
  FeederFullDay-v1: *all_stages

  # A higher peak costs at once, and pays for the rest of the week.
  ChargingWeek-v0:
    steps: 5000000
    exploration: 0.2
    final_exploration: 0.03
    rewards: {action_cost: 0}
    envs: 64
    envs_per_day: 8
    arguments: {batch_size: 1024, gamma: 1.0, gae_lambda: 0.995}
  CampusWeek-v0:
    steps: 8000000
    envs: 256
    envs_per_day: 4
    learning_rate: 0.005
    exploration: 0.5
    final_exploration: 0.08
    rewards: {action_cost: 0}
    arguments: {batch_size: 2048, gamma: 1.0, gae_lambda: 0.9}
