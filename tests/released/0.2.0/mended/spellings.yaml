extends: home
name: spellings
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: ../billed/meter.csv, timezone: America/New_York}}]
chargers: [{name: vans, max_kw: 7, missing_price: 1, sessions: {file: spellings.csv}}]
