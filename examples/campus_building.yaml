# One measured building of the Cambridge campus, with the prices and weather of its place and hours.
# Its PV, its battery, the export price and the demand charge are assumed.
format: 1
name: campus_building
currency: GBP
timezone: Europe/London

loads:
  - {name: building, profile: cambridge/load_42, mean_kw: 100}
pv:
  - {name: roof, peak_kw: 130, module: {}}
weather: {temperature: cambridge/temperature, irradiance: cambridge/irradiance}
batteries:
  - name: battery
    capacity_kwh: 200
    max_charge_kw: 70
    max_discharge_kw: 70
    charge_efficiency: 0.95
    discharge_efficiency: 0.95

market:
  tariff:
    spot_price: cambridge/price
    spot_published_hour: 16
    energy: [{price: 0, times_spot: 1}]
    export: [{price: 0, times_spot: 0.4}]
    demand: [{price: 12}]
    demand_minutes: 60
timing: {intraday_minutes: 60}
