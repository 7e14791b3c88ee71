# The seven-bus microgrid of Fan et al. (2018).
# "paper" marks a value from its section 5 or Table 1; the others are assumed.
format: 1
name: feeder
currency: USD

feeder:                           # assumed: the paper only cites its network. Low-voltage cables
  voltage_kv: 0.4
  source_pu: 1.025                # paper: the voltage near the main grid
  min_pu: 0.95                    # paper
  max_pu: 1.05                    # paper
  lines:
    - {from_bus: 1, to_bus: 2, r_ohm: 0.003, x_ohm: 0.006, limit_kva: 630}
    - {from_bus: 2, to_bus: 3, r_ohm: 0.008, x_ohm: 0.005, limit_kva: 400}
    - {from_bus: 3, to_bus: 4, r_ohm: 0.010, x_ohm: 0.005, limit_kva: 300}
    - {from_bus: 4, to_bus: 5, r_ohm: 0.012, x_ohm: 0.005, limit_kva: 200}
    - {from_bus: 2, to_bus: 6, r_ohm: 0.008, x_ohm: 0.005, limit_kva: 400}
    - {from_bus: 6, to_bus: 7, r_ohm: 0.010, x_ohm: 0.005, limit_kva: 400}

loads:                            # assumed: it imports at night and exports by day, as in the paper
  - name: homes
    mean_kw: 230
    profile: denmark/residential_load
    spread: [[3, 3, 1], [4, 3, 1], [6, 3, 1]]
  - {name: businesses, bus: 7, mean_kw: 90, profile: denmark/commercial_load}

wind:                             # paper, but for the bus and the series
  - {name: turbine, bus: 7, peak_kw: 100, profile: france/wind, maintenance_cost: 0.011}

generators:                       # paper, but for the micro-turbine's bus
  - &diesel
    name: diesel
    bus: 3
    max_kw: 200
    min_kw: 20
    ramp_kw_per_minute: 8
    min_up_hours: 2
    min_down_hours: 2
    fuel_per_hour: 6.908
    fuel_per_kwh: 0.004
    fuel_per_kw2h: 0.00004
    maintenance_cost: 0.006
    start_cost: 0.317
    stop_cost: 0.317
  - <<: *diesel
    name: microturbine
    bus: 6
    max_kw: 150
    min_kw: 15
    ramp_kw_per_minute: 7
    fuel_per_hour: 4.922
    fuel_per_kwh: 0.006
    fuel_per_kw2h: 0.00002
    start_cost: 0.476
    stop_cost: 0.476
  - <<: *diesel
    name: fuel_cell
    bus: 5
    max_kw: 100
    min_kw: 10
    ramp_kw_per_minute: 6
    fuel_per_hour: 2.590
    fuel_per_kwh: 0.006
    fuel_per_kw2h: 0.00003
    maintenance_cost: 0.005

batteries:                        # paper, but for the bus
  - name: battery
    bus: 4
    capacity_kwh: 200
    max_charge_kw: 50
    max_discharge_kw: 50
    charge_efficiency: 0.922
    discharge_efficiency: 0.922
    min_soc: 0.2
    max_soc: 1.0
    initial_soc: 0.5
    wear_cost: 0.008

aggregators:                      # paper, but for the bus and the capacity price
  - name: aggregator
    bus: 7
    max_kw: 80
    min_kw: 30
    start_hour: 7
    end_hour: 22
    max_hours: 12
    # Its reserve is cheaper than the generators', and its energy no cheaper than the grid's.
    capacity_price: [[0, 0.016], [10, 0.024], [15, 0.016], [18, 0.024], [21, 0.016]]
    day_ahead_factor: 5
    hour_ahead_factor: 8
    real_time_factor: 10

reserve:
  kw: 100                         # assumed: the loss of the wind turbine
  response_minutes: 10            # paper
  shortfall_price: 0.2            # assumed: above the cost of holding it in any hour

grid:
  import_limit_kw: 500            # paper
  export_limit_kw: 500            # paper

market:
  # Assumed. Only the fuel cell runs at night, so the valley lies between its full-load cost and
  # the micro-turbine's; daytime prices lie above all three.
  tariff: [[0, 0.044], [7, 0.075], [10, 0.115], [15, 0.075], [18, 0.115], [21, 0.075], [23, 0.044]]
  real_time: {settlement_minutes: 5}

penalties:
  deviation: 1.5                  # paper

timing:                           # paper
  day_ahead_minutes: 60
  hour_ahead_minutes: 15
  intraday_minutes: 5

calendar:                         # assumed: twenty weeks from winter into spring
  first_day: "01-15"
  last_day: "06-03"
  high_load_kw: 785

forecast_errors:                  # paper: the day-ahead errors, and measuring the current interval
  wind: {day_ahead: 0.05, hour_ahead: 0.02, first_step: 0, per_step: 0.03}
  load: {day_ahead: 0.02, hour_ahead: 0.01, correlation: 0, first_step: 0, per_step: 0.01}
  intraday_hours: 1
