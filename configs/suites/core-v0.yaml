# Frozen like a task: any change makes a core-v1.
tasks:
  - mgym/UrbanIntraday-v0
  - mgym/ZeroExportIntraday-v1
  - mgym/AirconIntraday-v1
  - mgym/FeederFullDay-v1
  - mgym/VirtualStorageDispatch-v1
  - mgym/HomesMonth-v0
  - mgym/IslandWeek-v0
steps: 1000000
excess: 50000
seeds: 5
