# Frozen like a task: any change makes a campus-v1.
tasks: [mgym/CampusMonth-v0, mgym/CampusWeek-v0]
steps: 1000000
excess: 50000
seeds: 5
unseen_only: true
