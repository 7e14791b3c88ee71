extends: home
name: stated_zone
timezone: America/New_York
calendar: {episode_days: 1}
loads: [{name: meter, profile: {file: utc.csv, timezone: America/New_York}}]
