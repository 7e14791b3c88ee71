extends: home
name: curtailment
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: ../billed/meter.csv, timezone: America/New_York}}]
grid: {export_limit_kw: 0}
pv: [{name: roof, peak_kw: 14, profile: {file: sunny.csv, timezone: UTC-5, column: roof_kw}}]
market: {tariff: {energy: [{price: 0, times_spot: 1}], demand: [], spot_price: {file: sunny.csv, timezone: UTC-5, column: price_usd_per_kwh}}}
