# The island of Ouessant, off Brittany, in 2016. Its load is measured, and its PV and wind are
# modelled for the same place and year. The equipment is assumed, and is not what the island has.
# "example" marks a value from the examples of the microgrids package (Haessig et al.).
format: 1
name: ouessant
currency: EUR
timezone: UTC                   # the source states none

grid: {island: true}

loads:
  - {name: island, mean_kw: 773.4, profile: ouessant/load}
pv:
  - {name: arrays, peak_kw: 1500, profile: ouessant/pv}
wind:
  - {name: turbine, peak_kw: 900, profile: ouessant/wind}   # example

# Together 1800 kW (example), just above the peak. At 1 EUR a litre (example), each burns 0.06 l an
# hour for each kW of its rating, and 0.24 l for each kWh (example).
generators:
  - &diesel
    name: small
    max_kw: 400
    min_kw: 120
    ramp_kw_per_minute: 100
    min_up_hours: 3
    min_down_hours: 2
    fuel_per_hour: 24
    fuel_per_kwh: 0.24
    start_cost: 20
    carbon_intensity: 0.8       # 2.68 kg a litre, at full load
  - {<<: *diesel, name: medium, max_kw: 600, min_kw: 180, fuel_per_hour: 36, start_cost: 30}
  - {<<: *diesel, name: large, max_kw: 800, min_kw: 240, fuel_per_hour: 48, start_cost: 40}

batteries:
  - name: battery
    capacity_kwh: 2000
    max_charge_kw: 1000
    max_discharge_kw: 1000
    charge_efficiency: 0.95     # example
    discharge_efficiency: 0.95
    min_soc: 0.1
    ageing: {replacement_cost: 350}   # example

reserve: {kw: 200, response_minutes: 15, shortfall_price: 1}

penalties: {unserved: 5}

timing:
  intraday_minutes: 60
