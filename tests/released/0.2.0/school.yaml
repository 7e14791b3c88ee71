format: 1
name: school
currency: USD
timezone: America/Chicago
pv:
- name: roofs
  bus: null
  peak_kw: 150.0
  profile: texas/pv
  module: null
  forecast: null
wind: []
loads:
- name: school
  bus: null
  mean_kw: null
  profile:
    file: meter.csv
    timezone: UTC-06:00
    column: load_kw
    unit: kW
  forecast: null
  power_factor: 0.95
  spread: []
meters: []
batteries:
- name: battery
  bus: null
  capacity_kwh: 200.0
  max_charge_kw: 100.0
  max_discharge_kw: 100.0
  charge_efficiency: 0.9
  discharge_efficiency: 0.9
  min_soc: 0.1
  max_soc: 0.9
  initial_soc: 0.5
  wear_cost: 0.0
  holding_cost: 0.0
  ageing: null
zones:
- name: offices
  bus: null
  rooms: 30
  houses: null
  mode: cooling
  on_off: false
  heat_capacity_kj_per_k: 2000.0
  resistance_k_per_kw: 3.5
  window_m2: 1.0
  internal_gain_kw: 0.0
  mass: null
  cop: 3.3
  max_kw: 2.0
  min_kw: 0.1
  switching_cost: 0.001
  min_c: 21.5
  max_c: 23.0
heat_pumps: []
generators: []
aggregators: []
chargers: []
reserve: null
feeder: null
grid:
  import_limit_kw: null
  export_limit_kw: null
  transmission_fee: 0.01
  island: false
outages: null
market:
  day_ahead_price: texas/day_ahead_price
  tariff: null
  export_price: null
  feed_in_price: null
  real_time:
    price: null
    price_error: null
    calm_price: null
    reprices: false
    imbalance_charge: 0.0
    settlement_minutes: 60
    published: at_start
    persistence:
    - - 0.25
      - 0.63
    - - 1.0
      - 0.33
    - - 2.0
      - 0.24
    - - 4.0
      - 0.16
    - - 12.0
      - 0.03
    foresight_hours: 0.0
  peak_regulation:
    start_hour: 11
    end_hour: 14
    price: 0.02
    min_kw: 50.0
    max_kw: 1000.0
    shortfall_price: 0.2
    baseline: passive
carbon: null
virtual_store: null
battery_sizing: null
situations:
  load:
  - 0.6
  - 1.4
  renewables:
  - 0.3
  - 1.7
  price_spread:
  - 0.5
  - 1.6
  energy_cost:
  - 0.15
  - 0.7
  power_cost:
  - 0.15
  - 1.0
  order_price:
  - 1.0
  - 3.0
  battery_power:
  - 0.25
  - 0.75
  battery_energy:
  - 0.25
  - 1.0
penalties:
  discomfort: 0.1
  unserved: 10.0
  deviation: 0.0
  voltage: 1000.0
  overload: 1.0
  day_end_markup: 1.1
weather:
  temperature: texas/temperature
  irradiance: texas/irradiance
  temperature_forecast: null
  irradiance_forecast: null
timing:
  day_ahead_minutes: 60
  hour_ahead_minutes: null
  intraday_minutes: 60
calendar:
  first_day: 05-01
  last_day: 09-30
  scarcity_price: null
  heat_wave_c: null
  high_load_kw: null
  longest_gap_hours: 2.0
  episode_days: null
forecast_errors:
  pv:
    day_ahead: 0.12
    correlation: 0.0
    moving_average: 0.0
    beta_shapes: null
    hour_ahead: 0.0
    first_step: 0.005
    per_step: 0.005
  load:
    day_ahead: 0.04
    correlation: 0.8
    moving_average: 0.0
    beta_shapes: null
    hour_ahead: 0.0
    first_step: 0.01
    per_step: 0.005
  temperature:
    day_ahead: 1.0
    correlation: 0.9
    moving_average: 0.0
    beta_shapes: null
    hour_ahead: 0.0
    first_step: 0.1
    per_step: 0.1
  wind:
    day_ahead: 0.05
    correlation: 0.0
    moving_average: 0.0
    beta_shapes: null
    hour_ahead: 0.02
    first_step: 0.0
    per_step: 0.02
  intraday_hours: 4.0
  fresh_walks: false
