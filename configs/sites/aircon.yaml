# The data centre of Wang et al. (2019), with 690 houses whose air conditioners are on or off.
# "paper" marks a value from its section 5.1 or Table 1; the others are assumed.
# Its prices are in USD, and are converted at its rate of 6.9212.
format: 1
name: aircon
currency: CNY

pv:
  - name: roofs
    peak_kw: 3000                 # paper
    module:                       # assumed: crystalline silicon
      loss_per_k: 0.0045
      noct_c: 45
      inverter_efficiency: 0.96

loads:                            # assumed: near the paper's cost without control and PV
  - {name: servers and lights, mean_kw: 1450, profile: texas/residential_load}

batteries:
  - name: battery
    capacity_kwh: 3000            # paper
    max_charge_kw: 2400           # paper
    max_discharge_kw: 2400        # paper
    charge_efficiency: 0.95       # paper
    discharge_efficiency: 0.97    # paper
    min_soc: 0.1                  # paper
    max_soc: 0.9                  # paper
    initial_soc: 0.2              # paper
    wear_cost: 0.04               # paper: eq. 15, 80 per kWh over 2000 cycles
    holding_cost: 0.04            # paper: eq. 14 charges stored energy at the same rate

zones:                            # paper: rooms, bands and the four ranges
  - &group
    name: group1
    rooms: 120
    mode: cooling
    on_off: true
    cop: 3.0                      # assumed
    min_c: 22
    max_c: 27
    houses: &houses               # assumed: the default materials and gains
      seed: 1
      rated_kw: [3, 7]
      length_m: [10, 20]
      width_m: [8, 16]
      wall_thickness_m: [0.2, 0.4]
      height_m: 3.2               # paper
      wall_min_c: 20              # assumed
      wall_max_c: 32              # assumed
  - {<<: *group, name: group2, rooms: 100, min_c: 23, max_c: 26, houses: {<<: *houses, seed: 2}}
  - {<<: *group, name: group3, rooms: 140, min_c: 22, max_c: 26, houses: {<<: *houses, seed: 3}}
  - {<<: *group, name: group4, rooms: 180, min_c: 23, max_c: 27, houses: {<<: *houses, seed: 4}}
  - {<<: *group, name: group5, rooms: 150, min_c: 23, max_c: 28, houses: {<<: *houses, seed: 5}}

market:
  # paper: the three prices and the peak hours; assumed: the valley ends at 8
  tariff: [[0, 0.429], [8, 0.831], [11, 1.357], [13, 0.831], [16, 1.357], [19, 0.831]]
  feed_in_price: 0.381            # paper
  real_time:
    settlement_minutes: 15        # paper
    reprices: true                # paper: eq. 32
    imbalance_charge: 1           # paper: eq. 31, read as an absolute value
    price_error: {size: 0.05, correlation: 0.8, moving_average: 0.3}   # assumed
    persistence: [[0.25, 0.87], [0.5, 0.7], [1, 0.45], [2, 0.18], [4, 0.03], [8, 0]]  # follows

penalties:
  discomfort: 0.69                # assumed: 0.10 USD, as on the urban site
  unserved: 69

weather:
  temperature: texas/temperature
  irradiance: texas/irradiance

timing:
  day_ahead_minutes: 15           # paper
  intraday_minutes: 15            # paper

calendar:                         # assumed: the paper takes a summer day
  first_day: "06-01"
  last_day: "09-30"
  heat_wave_c: 35.5

forecast_errors:                  # paper: the distributions; assumed: their parameters
  pv:
    {day_ahead: 0.12, correlation: 0.8, moving_average: 0.3, beta_shapes: [4, 3], first_step: 0.005, per_step: 0.005}
  load: {day_ahead: 0.04, correlation: 0.9, moving_average: 0.3, first_step: 0.01, per_step: 0.005}
  temperature: {day_ahead: 1.0, correlation: 0.974, first_step: 0.1, per_step: 0.1}
