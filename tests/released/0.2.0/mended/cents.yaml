extends: home
name: cents
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: ../billed/meter.csv, timezone: America/New_York}}]
market: {tariff: {energy: [{price: 0, times_spot: 1}], spot_price: {file: cents.csv}}}
