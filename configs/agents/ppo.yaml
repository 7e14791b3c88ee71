# PPO from Stable-Baselines3. docs/agents.md explains the keys. All were chosen on validation.
steps: 10000000
envs: 512
envs_per_day: 4
validations: 20
layers: [64, 64]
optimiser: muon
learning_rate: 0.003
exploration: 0.5
final_exploration: 0.05
dead_bands:
  setpoint: [-1, 0]     # discomfort starts right below zero, where noise would always stray
rewards: {subtract_passive: true, stored_in_batteries: 1.0, stored_in_rooms: 0.5, action_cost: 0.1}
arguments: {batch_size: 2048, n_epochs: 2, gamma: 1.0, gae_lambda: 0.8}

tasks:
  UrbanDayAhead-v0: {steps: 7000000, rewards: {action_cost: 0.5}}
  UrbanIntraday-v0: &trading
    steps: 24000000
    envs: 1024
    final_exploration: 0.07
    arguments: {batch_size: 4096}
  UrbanFullDay-v0: {steps: 12000000}
  ZeroExportIntraday-v0: *trading
  ZeroExportIntraday-v1: *trading

  # PPO learns the few real days by heart, so it practises on modelled imbalance prices. They persist
  # as the training split's do, and are a little wider than its 0.35, to cover its tails.
  NordicIntraday-v0:
    steps: 26000000
    exploration: 0.4
    final_exploration: 0.04
    dead_bands: {charge: [-0.15, 0.15]}
    practice_site:
      market: {real_time: {price: null, price_error: {size: 0.45, correlation: 0.6}}}
    arguments: {gae_lambda: 0.95}

  # Here the entries need unlike noise, so PPO learns it: little for a battery, much for a switch.
  AirconDayAhead-v0: &switching
    final_exploration: null
    rewards: {action_cost: 0}
    arguments: {ent_coef: 0.005}
  AirconIntraday-v0: &switching_on_the_day {<<: *switching, steps: 8000000}
  AirconIntraday-v1: *switching_on_the_day

  FeederDayAhead-v0: &committing
    {steps: 2000000, envs: 256, final_exploration: null, rewards: {action_cost: 0}}
  FeederDayAhead-v1: *committing

  # Every kW off the bid is charged, so noise starts small. A step takes longer, so it is reused.
  FeederHourAhead-v0: &holding_a_bid
    steps: 3500000
    envs: 128
    exploration: 0.2
    final_exploration: null
    rewards: {action_cost: 0}
    arguments: {n_epochs: 4}
  FeederRealTime-v0:
    <<: *holding_a_bid
    steps: 6000000
    exploration: 0.1
    learning_rate: 0.0015   # at twice this, early steps can push all outputs to their limits
  FeederFullDay-v0: &all_stages
    <<: *holding_a_bid
    steps: 10000000
    exploration: 0.3
    arguments: {n_epochs: 3, gae_lambda: 0.8}
  FeederFullDay-v1: *all_stages
  Feeder33HourAhead-v0: {<<: *holding_a_bid, steps: 2500000}

  # An empty battery ignores discharging. Without a cost, the policy would settle there. Without
  # the band, it spills at once what it has stored, and never learns that charging at night pays.
  VirtualStorageDispatch-v0: &following_orders
    steps: 5000000
    exploration: 0.3
    final_exploration: 0.01
    dead_bands: {charge: [-0.5, 0]}
    rewards: {action_cost: 1.0}
  VirtualStorageDispatch-v1: *following_orders

  BatterySizing-v0: &sizing
    steps: 2500000
    envs: 2048
    exploration: 0.06
    final_exploration: 0.003
    rewards: {action_cost: 0}
    arguments: {batch_size: 512, n_epochs: 4}
  VirtualStorageSizing-v0:
    <<: *sizing
    steps: 800000
    envs: 1024
    exploration: 0.2
    final_exploration: 0.04

  # Passive sets its peaks at other times, so subtracting it would only add noise.
  HomesMonth-v0:
    steps: 10000000
    envs: 64
    envs_per_day: 8
    exploration: 0.25
    final_exploration: 0.02
    rewards: {subtract_passive: false, action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.9, gamma: 0.995}
  CampusMonth-v0:
    steps: 10000000
    envs: 128
    envs_per_day: 2
    validations: 10
    exploration: 0.25
    final_exploration: 0.02
    rewards: {subtract_passive: true, action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.9, gamma: 0.995}
  CampusWeek-v0:
    steps: 10000000
    envs: 256
    envs_per_day: 2
    validations: 10
    exploration: 0.3
    final_exploration: 0.03
    rewards: {action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.9, gamma: 0.995}
  HomesBackup-v0:
    steps: 4000000
    envs: 64
    envs_per_day: 8
    validations: 10
    exploration: 0.25
    final_exploration: 0.02
    rewards: {action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.9, gamma: 0.995}

  # Without the band, noise would start every generator that stands.
  IslandWeek-v0:
    steps: 4000000
    envs: 128
    envs_per_day: 8
    validations: 10
    exploration: 0.3
    final_exploration: 0.04
    dead_bands: {output: [0, 0.5]}
    rewards: {stored_in_batteries: 0.7, action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.85, gamma: 0.99}

  ChargingWeek-v0:
    steps: 2000000
    envs: 32
    envs_per_day: 8
    validations: 10
    exploration: 0.3
    final_exploration: 0.1
    rewards: {action_cost: 0}
    arguments: {batch_size: 1024, gae_lambda: 0.95, gamma: 0.995}
