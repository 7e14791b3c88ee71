# A site that no paper has: on/off air conditioners, two batteries, a generator and PV on a feeder.
format: 1
name: mixed
currency: USD

feeder:
  voltage_kv: 0.4
  lines:
    - {from_bus: 1, to_bus: 2, r_ohm: 0.01, x_ohm: 0.005, limit_kva: 500}
    - {from_bus: 3, to_bus: 2, r_ohm: 0.02, x_ohm: 0.01}
    - {from_bus: 2, to_bus: 4, r_ohm: 0.02, x_ohm: 0.01}

pv:
  - {name: roofs, bus: 4, peak_kw: 200, module: {}}
loads:
  - {name: homes, bus: 3, mean_kw: 60, profile: texas/residential_load}
batteries:
  - &large
    name: large
    bus: 4
    capacity_kwh: 200
    max_charge_kw: 80
    max_discharge_kw: 80
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
  - {<<: *large, name: small, bus: 3, capacity_kwh: 50, max_charge_kw: 25, max_discharge_kw: 25}
zones:
  - name: houses
    bus: 3
    rooms: 25
    mode: cooling
    on_off: true
    cop: 3
    min_c: 22
    max_c: 26
    houses: {rated_kw: [3, 7], length_m: [10, 20], width_m: [8, 16], wall_thickness_m: [0.2, 0.4]}
generators:
  - name: engine
    bus: 2
    max_kw: 80
    min_kw: 20
    ramp_kw_per_minute: 2
    min_up_hours: 2
    fuel_per_hour: 1
    fuel_per_kwh: 0.05
    fuel_per_kw2h: 0.0001
    start_cost: 1

market: {day_ahead_price: texas/day_ahead_price}
weather: {temperature: texas/temperature, irradiance: texas/irradiance}
timing: {day_ahead_minutes: 15}
calendar: {first_day: "07-06", last_day: "07-06"}
