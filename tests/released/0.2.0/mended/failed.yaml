extends: home
name: failed
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: ../billed/meter.csv, timezone: America/New_York}}]
