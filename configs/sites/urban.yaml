# The urban microgrid of Sun et al. (2024), scenario 1: the grid takes any import and export.
# "paper" marks a value from its Table II or section IV-A; the others are assumed.
format: 1
name: urban
currency: USD

pv:
  - name: roofs
    peak_kw: 3100               # assumed: without control a fifth is surplus, as in the paper
    profile: texas/pv

loads:                          # assumed: its case without control implies about 400 kW
  - {name: homes, mean_kw: 240, profile: texas/residential_load}
  - {name: businesses, mean_kw: 160, profile: texas/commercial_load}

batteries:
  - name: battery
    capacity_kwh: 600           # paper
    max_charge_kw: 300          # paper
    max_discharge_kw: 300       # paper
    charge_efficiency: 0.9      # paper
    discharge_efficiency: 0.9   # paper
    min_soc: 0.1                # paper
    max_soc: 0.9                # paper
    initial_soc: 0.5            # assumed: the middle of the range

zones:
  - &residents
    name: residents
    rooms: 600                    # paper
    mode: cooling                 # paper
    heat_capacity_kj_per_k: 2000  # paper
    resistance_k_per_kw: 3.5      # paper
    window_m2: 1                  # paper
    cop: 3.3                      # paper
    max_kw: 2.0                   # paper
    min_kw: 0.1                   # paper
    switching_cost: 0.001         # assumed: about a quarter of an hour at min_kw
    min_c: 21.5                   # paper
    max_c: 24                     # paper
  - <<: *residents                # paper, but for the heat capacity, which it leaves blank
    name: offices
    rooms: 400                    # paper
    max_c: 23                     # paper

grid:
  transmission_fee: 0.01        # paper

market:
  day_ahead_price: texas/day_ahead_price
  real_time:                    # names no series, so its prices are modelled
    settlement_minutes: 15      # paper
    published: at_start         # assumed
  peak_regulation:
    start_hour: 11              # paper
    end_hour: 14                # paper
    price: 0.02                 # assumed: below midday energy prices, so that waste does not pay
    min_kw: 50                  # assumed
    max_kw: 1000                # assumed: about the site's mean demand
    shortfall_price: 0.2        # assumed: ten times the service's price

penalties:
  discomfort: 0.10              # assumed: the paper's comfort limits are hard

weather:
  temperature: texas/temperature
  irradiance: texas/irradiance

timing:
  day_ahead_minutes: 60         # paper
  intraday_minutes: 15          # paper

calendar:
  first_day: "05-01"            # assumed: the paper takes summer days
  last_day: "09-30"
  scarcity_price: 0.5           # assumed

forecast_errors:
  pv: {day_ahead: 0.12, first_step: 0.005, per_step: 0.005}                      # paper
  load: {day_ahead: 0.04, correlation: 0.8, first_step: 0.01, per_step: 0.005}   # assumed
  temperature: {day_ahead: 1.0, correlation: 0.9, first_step: 0.1, per_step: 0.1}  # assumed
  intraday_hours: 4             # paper
