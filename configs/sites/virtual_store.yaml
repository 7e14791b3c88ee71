# The microgrid of Lee and Jo (2023), which acts as a store towards a market operator.
# "paper" marks a value from its Table 1; the others are assumed.
format: 1
name: virtual_store
currency: USD

pv:
  - {name: roofs, peak_kw: 50, profile: texas/pv}     # paper: the size

loads:                            # assumed: its peaks stay within the grid limit
  - {name: consumers, mean_kw: 60, profile: texas/residential_load}

batteries:                        # paper
  - name: battery
    capacity_kwh: 500
    max_charge_kw: 100
    max_discharge_kw: 100
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.2
    max_soc: 0.9
    initial_soc: 0.2

virtual_store:
  power_kw: 35.81                 # paper: the size that it found
  energy_kwh: 45.21               # paper
  max_kw: 100                     # paper
  max_kwh: 350                    # paper
  efficiency: 0.95                # paper
  start_hour: 3                   # paper: eleven hours from 3:00
  end_hour: 14
  scenarios: 100                  # paper
  price: [[0, 0.12], [8, 0.17], [22, 0.12]]   # assumed: above the tariff, so that a fine deters
  charge_share: 0.25              # assumed: the operator has a surplus to place
  tolerance: 0.1                  # assumed

grid:
  import_limit_kw: 170            # paper
  export_limit_kw: 170            # paper

market:                           # assumed: three levels, with the peak in the afternoon
  tariff: [[0, 0.055], [8, 0.095], [13, 0.15], [18, 0.095], [22, 0.055]]
  real_time: {settlement_minutes: 60}

timing:                           # paper
  day_ahead_minutes: 60
  intraday_minutes: 60

calendar:                         # assumed
  first_day: "06-01"
  last_day: "09-30"
  high_load_kw: 150
