# Analytic policy gradients. docs/agents.md explains the keys. All were chosen on validation.
outputs: thresholds
steps: 4000000
envs: 256
validations: 10
layers: [64, 64]
optimiser: muon
learning_rate: 0.003
exploration: 0.4
final_exploration: 0.1
rewards: {action_cost: 0.003}
arguments: {batch_size: 4096}

tasks:
  UrbanDayAhead-v0: {steps: 800000, arguments: {batch_size: 2048}}

  # On Texan prices alone it learns their daily shape, and to wait for spikes. So every other batch
  # is on made-up prices, with other shapes and levels, and with spreads that last for an hour.
  UrbanIntraday-v0:
    steps: 24000000
    validations: 20
    learning_rate: 0.004
    exploration: 0.1
    final_exploration: 0.03
    arguments: {batch_size: 2048, max_grad_norm: 100}   # so that spikes count in full
    more_sites:
      - market:
          real_time: {settlement_minutes: 60, price_error: {size: 0.2, correlation: 0.6}}
      - {}
      - market:
          day_ahead_price: null
          tariff: [[0, 0.12], [6, 0.15], [7, 0.18], [10, 0.15], [12, 0.13], [16, 0.16], [18, 0.19], [21, 0.14]]
          real_time: {settlement_minutes: 60, price_error: {size: 0.25, correlation: 0.6}}
      - {}
      - market:
          day_ahead_price: null
          tariff: [[0, 0.06], [2, 0.05], [6, 0.08], [9, 0.06], [11, 0.03], [15, 0.05], [18, 0.09], [22, 0.07]]
          real_time: {settlement_minutes: 60, price_error: {size: 0.35, correlation: 0.5}}
  UrbanFullDay-v0: {steps: 10000000}
  ZeroExportIntraday-v0: &without_export {steps: 24000000, layers: [128, 128], learning_rate: 0.002}
  ZeroExportIntraday-v1: *without_export

  # It would learn the few real days by heart, so two batches in three are on modelled prices.
  NordicIntraday-v0:
    steps: 7000000
    more_sites:
      - market: {real_time: {price: null, price_error: {size: 0.35, correlation: 0.6}}}
      - market: {real_time: {price: null, price_error: {size: 0.5, correlation: 0.6}}}

  AirconDayAhead-v0: {steps: 1800000, envs: 128}

  VirtualStorageDispatch-v0: &following_orders {steps: 4000000, envs: 512, baseline_ahead: true}
  VirtualStorageDispatch-v1: *following_orders

  # A smaller or a larger battery is as a home with more load, or less.
  HomesMonth-v0:
    steps: 5800000
    envs: 96
    learning_rate: 0.002
    exploration: 0.15
    final_exploration: 0.04
    arguments: {batch_size: 8192}
    more_sites:
      - batteries:
          - &battery
            name: battery
            capacity_kwh: 4.5
            max_charge_kw: 3.5
            max_discharge_kw: 3.5
            charge_efficiency: 0.95
            discharge_efficiency: 0.95
            initial_soc: 0
      - batteries: [{<<: *battery, capacity_kwh: 9, max_charge_kw: 7, max_discharge_kw: 7}]

  CampusMonth-v0:
    steps: 24000000
    envs: 128
    learning_rate: 0.002
    exploration: 0.15
    final_exploration: 0.04
    arguments: {batch_size: 16384}

  # Outages are rare, so it takes many episodes to weigh them.
  HomesBackup-v0: {steps: 10000000, learning_rate: 0.002, arguments: {batch_size: 32768}}
