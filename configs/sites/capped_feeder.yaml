# The feeder of Fan et al. (2018), with an aggregator that has only its bus's load to interrupt.
# That load is below its 80 kW in half of the hours in which it is available.
format: 1
extends: feeder
name: capped_feeder

aggregators:                      # as on `feeder`, but for the last key
  - name: aggregator
    bus: 7
    max_kw: 80
    min_kw: 30
    start_hour: 7
    end_hour: 22
    max_hours: 12
    capacity_price: [[0, 0.016], [10, 0.024], [15, 0.016], [18, 0.024], [21, 0.016]]
    day_ahead_factor: 5
    hour_ahead_factor: 8
    real_time_factor: 10
    within_load: true
