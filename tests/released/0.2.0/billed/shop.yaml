format: 1
extends: home
name: shop
timezone: America/New_York
loads: [{name: meter, profile: {file: meter.csv, timezone: America/New_York}}]
batteries: {battery: {capacity_kwh: 20, ageing: {replacement_cost: 200}}}
generators: [{name: diesel, max_kw: 10, min_kw: 2, ramp_kw_per_minute: 10, fuel_per_kwh: 0.4}]
chargers: [{name: vans, max_kw: 7, missing_price: 1, sessions: {file: sessions.csv}}]
outages: {file: outages.csv}
carbon: {intensity: 0.3, price: 0.05}
market: {tariff: tariff.yaml}
calendar: {episode_days: 1}
