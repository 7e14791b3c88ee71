# The model of Sun et al. (2024) heating through a Danish winter, on real imbalance prices.
# The battery, the fee and the numbers of rooms are the paper's; every value below is assumed.
format: 1
extends: urban
name: nordic
currency: EUR

pv:
  - {name: roofs, peak_kw: 2000, profile: denmark/pv, forecast: denmark/pv_forecast}

loads:
  - {name: homes, mean_kw: 240, profile: denmark/residential_load}
  - {name: businesses, mean_kw: 160, profile: denmark/commercial_load}

zones:
  - &residents
    name: residents
    rooms: 600
    mode: heating
    heat_capacity_kj_per_k: 2000
    resistance_k_per_kw: 12     # about 2 W/K per m² of floor; the paper's 3.5 would outrun the unit
    window_m2: 1
    cop: 3.0
    max_kw: 2.0
    min_kw: 0.1
    switching_cost: 0.001
    min_c: 20
    max_c: 23
  - <<: *residents
    name: offices
    rooms: 400
    min_c: 21

market:
  day_ahead_price: denmark/day_ahead_price
  real_time:
    price: denmark/imbalance_price
    settlement_minutes: 60
    published: at_end
    # Least-squares fit on the training split, by tools/fit_prices.py.
    persistence: [[1, 0.58], [2, 0.34], [4, 0.13], [12, 0.08]]
  peak_regulation: null         # a winter noon has no PV peak to absorb

weather:
  temperature: denmark/temperature
  irradiance: denmark/irradiance

calendar:
  first_day: "10-01"
  last_day: "04-30"
  scarcity_price: 0.4
