# The store of Lee and Jo (2023), on a battery that is only about twice as large as what it offers.
# Behind the paper's, which is eleven times as large, any policy can meet nearly every order.
format: 1
extends: virtual_store
name: tight_store

batteries:
  - name: battery
    capacity_kwh: 100             # assumed: chosen on the training split, so that policies differ
    max_charge_kw: 50             # assumed, likewise
    max_discharge_kw: 50
    charge_efficiency: 0.95       # paper, as are the rest
    discharge_efficiency: 0.95
    min_soc: 0.2
    max_soc: 0.9
    initial_soc: 0.2

forecast_errors:
  fresh_walks: true
