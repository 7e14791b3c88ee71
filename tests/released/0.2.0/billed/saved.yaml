format: 1
name: shop
currency: USD
timezone: America/New_York
pv: []
wind: []
loads:
- name: meter
  bus: null
  mean_kw: null
  profile:
    file: meter.csv
    timezone: America/New_York
  forecast: null
  power_factor: 0.95
  spread: []
meters: []
batteries:
- name: battery
  bus: null
  capacity_kwh: 20.0
  max_charge_kw: 5.0
  max_discharge_kw: 5.0
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  min_soc: 0.0
  max_soc: 1.0
  initial_soc: 0.0
  wear_cost: 0.0
  holding_cost: 0.0
  ageing:
    replacement_cost: 200.0
    cycles: 1908.0
    exponent: 2.03
zones: []
heat_pumps: []
generators:
- name: diesel
  bus: null
  max_kw: 10.0
  min_kw: 2.0
  ramp_kw_per_minute: 10.0
  min_up_hours: 0.0
  min_down_hours: 0.0
  fuel_per_hour: 0.0
  fuel_per_kwh: 0.4
  fuel_per_kw2h: 0.0
  maintenance_cost: 0.0
  start_cost: 0.0
  stop_cost: 0.0
  carbon_intensity: 0.0
aggregators: []
chargers:
- name: vans
  bus: null
  max_kw: 7.0
  max_discharge_kw: 0.0
  efficiency: 1.0
  missing_price: 1.0
  sessions:
    file: sessions.csv
  stations: []
reserve: null
feeder: null
grid:
  import_limit_kw: null
  export_limit_kw: null
  transmission_fee: 0.0
  island: false
outages:
  file: outages.csv
market:
  day_ahead_price: null
  tariff:
    name: shop tariff
    currency: USD
    timezone: null
    energy:
    - when:
      - months:
        - 1
        - 2
        - 3
        - 4
        - 5
        - 6
        - 7
        - 8
        - 9
        - 10
        - 11
        - 12
        days:
        - mon
        - tue
        - wed
        - thu
        - fri
        start: '16:00'
        end: '21:00'
      price: 0.35
      blocks: []
      daily_blocks: false
      times_spot: 0.0
    - when: []
      price: null
      blocks:
      - up_to: 2000.0
        price: 0.12
      - up_to: null
        price: 0.15
      daily_blocks: false
      times_spot: 0.0
    export:
    - when: []
      price: 0.04
      blocks: []
      daily_blocks: false
      times_spot: 0.0
    netting: instant
    demand:
    - when: []
      price: 9.0
      blocks: []
    demand_minutes: 15
    fixed_per_month: 20.0
    fixed_per_day: 0.0
    minimum_per_month: 0.0
    minimum_per_day: 0.0
    holidays: []
    spot_price: null
    spot_published_hour: 13
  export_price: null
  feed_in_price: null
  real_time:
    price: null
    price_error: null
    calm_price: null
    reprices: false
    imbalance_charge: 0.0
    settlement_minutes: 15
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
  peak_regulation: null
carbon:
  intensity: 0.3
  price: 0.05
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
  discomfort: null
  unserved: null
  deviation: 0.0
  voltage: null
  overload: null
  day_end_markup: 1.1
weather: null
timing:
  day_ahead_minutes: 60
  hour_ahead_minutes: null
  intraday_minutes: 60
calendar:
  first_day: 01-01
  last_day: 12-31
  scarcity_price: null
  heat_wave_c: null
  high_load_kw: null
  longest_gap_hours: 6.0
  episode_days: 1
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
