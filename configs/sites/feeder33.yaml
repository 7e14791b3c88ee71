# The larger case of Fan et al. (2018): two of each generator, on the 33 buses of Baran and Wu (1989).
# The lines and the spread of the load are theirs. The assets' buses and the load's size are assumed.
format: 1
extends: feeder
name: feeder33

feeder:
  voltage_kv: 12.66
  lines:
    - {from_bus: 1, to_bus: 2, r_ohm: 0.0922, x_ohm: 0.047}
    - {from_bus: 2, to_bus: 3, r_ohm: 0.493, x_ohm: 0.2511}
    - {from_bus: 3, to_bus: 4, r_ohm: 0.366, x_ohm: 0.1864}
    - {from_bus: 4, to_bus: 5, r_ohm: 0.3811, x_ohm: 0.1941}
    - {from_bus: 5, to_bus: 6, r_ohm: 0.819, x_ohm: 0.707}
    - {from_bus: 6, to_bus: 7, r_ohm: 0.1872, x_ohm: 0.6188}
    - {from_bus: 7, to_bus: 8, r_ohm: 0.7114, x_ohm: 0.2351}
    - {from_bus: 8, to_bus: 9, r_ohm: 1.03, x_ohm: 0.74}
    - {from_bus: 9, to_bus: 10, r_ohm: 1.044, x_ohm: 0.74}
    - {from_bus: 10, to_bus: 11, r_ohm: 0.1966, x_ohm: 0.065}
    - {from_bus: 11, to_bus: 12, r_ohm: 0.3744, x_ohm: 0.1238}
    - {from_bus: 12, to_bus: 13, r_ohm: 1.468, x_ohm: 1.155}
    - {from_bus: 13, to_bus: 14, r_ohm: 0.5416, x_ohm: 0.7129}
    - {from_bus: 14, to_bus: 15, r_ohm: 0.591, x_ohm: 0.526}
    - {from_bus: 15, to_bus: 16, r_ohm: 0.7463, x_ohm: 0.545}
    - {from_bus: 16, to_bus: 17, r_ohm: 1.289, x_ohm: 1.721}
    - {from_bus: 17, to_bus: 18, r_ohm: 0.732, x_ohm: 0.574}
    - {from_bus: 2, to_bus: 19, r_ohm: 0.164, x_ohm: 0.1565}
    - {from_bus: 19, to_bus: 20, r_ohm: 1.5042, x_ohm: 1.3554}
    - {from_bus: 20, to_bus: 21, r_ohm: 0.4095, x_ohm: 0.4784}
    - {from_bus: 21, to_bus: 22, r_ohm: 0.7089, x_ohm: 0.9373}
    - {from_bus: 3, to_bus: 23, r_ohm: 0.4512, x_ohm: 0.3083}
    - {from_bus: 23, to_bus: 24, r_ohm: 0.898, x_ohm: 0.7091}
    - {from_bus: 24, to_bus: 25, r_ohm: 0.896, x_ohm: 0.7011}
    - {from_bus: 6, to_bus: 26, r_ohm: 0.203, x_ohm: 0.1034}
    - {from_bus: 26, to_bus: 27, r_ohm: 0.2842, x_ohm: 0.1447}
    - {from_bus: 27, to_bus: 28, r_ohm: 1.059, x_ohm: 0.9337}
    - {from_bus: 28, to_bus: 29, r_ohm: 0.8042, x_ohm: 0.7006}
    - {from_bus: 29, to_bus: 30, r_ohm: 0.5075, x_ohm: 0.2585}
    - {from_bus: 30, to_bus: 31, r_ohm: 0.9744, x_ohm: 0.963}
    - {from_bus: 31, to_bus: 32, r_ohm: 0.3105, x_ohm: 0.3619}
    - {from_bus: 32, to_bus: 33, r_ohm: 0.341, x_ohm: 0.5302}

loads:
  - name: consumers
    mean_kw: 1600                 # its peaks come near the base case's 3715 kW
    profile: denmark/residential_load
    spread: [
      [2, 100, 60], [3, 90, 40], [4, 120, 80], [5, 60, 30], [6, 60, 20], [7, 200, 100],
      [8, 200, 100], [9, 60, 20], [10, 60, 20], [11, 45, 30], [12, 60, 35], [13, 60, 35],
      [14, 120, 80], [15, 60, 10], [16, 60, 20], [17, 60, 20], [18, 90, 40], [19, 90, 40],
      [20, 90, 40], [21, 90, 40], [22, 90, 40], [23, 90, 50], [24, 420, 200], [25, 420, 200],
      [26, 60, 25], [27, 60, 25], [28, 60, 20], [29, 120, 70], [30, 200, 600], [31, 150, 70],
      [32, 210, 100], [33, 60, 40]]

generators:
  - &diesel
    name: diesel1
    bus: 18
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
  - {<<: *diesel, name: diesel2, bus: 30}
  - &microturbine
    name: microturbine1
    bus: 14
    max_kw: 150
    min_kw: 15
    ramp_kw_per_minute: 7
    min_up_hours: 2
    min_down_hours: 2
    fuel_per_hour: 4.922
    fuel_per_kwh: 0.006
    fuel_per_kw2h: 0.00002
    maintenance_cost: 0.006
    start_cost: 0.476
    stop_cost: 0.476
  - {<<: *microturbine, name: microturbine2, bus: 33}
  - &fuel_cell
    name: fuel_cell1
    bus: 8
    max_kw: 100
    min_kw: 10
    ramp_kw_per_minute: 6
    min_up_hours: 2
    min_down_hours: 2
    fuel_per_hour: 2.590
    fuel_per_kwh: 0.006
    fuel_per_kw2h: 0.00003
    maintenance_cost: 0.005
    start_cost: 0.317
    stop_cost: 0.317
  - {<<: *fuel_cell, name: fuel_cell2, bus: 25}

grid:
  import_limit_kw: 5000
  export_limit_kw: 5000

calendar:
  high_load_kw: 3700
