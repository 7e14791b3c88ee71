extends: home
name: clock_column
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: ../billed/meter.csv, timezone: America/New_York}}]
outages: {file: clocks.csv}
