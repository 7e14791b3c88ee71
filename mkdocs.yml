site_name: mgym
site_description: A benchmark for learning to run microgrids
site_url: !ENV [SITE_URL, ""]
repo_url: !ENV [REPO_URL, ""]
edit_uri: ""
site_dir: _site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
watch: [README.md]
hooks: [tools/manual/hooks.py]

# It is maintained until May 2027. Only this file and tools/manual/hooks.py depend on it.
theme:
  name: material
  font: false  # or each page would call Google
  icon: {logo: material/transmission-tower}
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette: {primary: blue grey}
extra_css: [site.css]
plugins: [search]
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-score.md
      - tutorials/own-learner.md
      - tutorials/own-site.md
      - tutorials/compare.md
  - The benchmark:
      - suites.md
      - Tasks:
          - All tasks: tasks.md
          - The core suite:
              - tasks/UrbanIntraday.md
              - tasks/ZeroExportIntraday.md
              - tasks/AirconIntraday.md
              - tasks/FeederFullDay.md
              - tasks/VirtualStorageDispatch.md
              - tasks/HomesMonth.md
              - tasks/IslandWeek.md
          - Fan et al.:
              - tasks/Feeder33HourAhead.md
              - tasks/FeederDayAhead.md
              - tasks/FeederHourAhead.md
              - tasks/FeederRealTime.md
          - Lee and Jo:
              - tasks/VirtualStorageSizing.md
          - Sun et al.:
              - tasks/NordicIntraday.md
              - tasks/UrbanDayAhead.md
              - tasks/UrbanFullDay.md
          - Wang et al.:
              - tasks/AirconDayAhead.md
          - Xie et al.:
              - tasks/BatterySizing.md
          - Of no paper:
              - tasks/CampusMonth.md
              - tasks/CampusWeek.md
              - tasks/ChargingWeek.md
              - tasks/HomesBackup.md
      - environments.md
      - scoring.md
      - results.md
      - leaderboard.md
      - data.md
      - methods.md
      - Papers:
          - Sun: papers/sun.md
          - Wang: papers/wang.md
          - Fan: papers/fan.md
          - Xie: papers/xie.md
          - Lee: papers/lee.md
  - Policies and training:
      - policies.md
      - agents.md
      - pretrained.md
      - libraries.md
      - long-runs.md
  - Your own microgrid:
      - own-data.md
      - tariffs.md
      - live.md
      - sites.md
      - islands.md
      - sizing.md
      - files.md
  - Reference:
      - glossary.md
      - observations.md
      - API:
          - mgym: api/mgym.md
          - mgym.wrappers: api/mgym.wrappers.md
          - mgym.site: api/mgym.site.md
          - mgym.multiagent: api/mgym.multiagent.md
          - mgym_agents: api/mgym_agents.md
          - mgym_baselines: api/mgym_baselines.md
          - mgym.physics: api/mgym.physics.md
          - mgym.sizing: api/mgym.sizing.md
          - mgym.toolkit: api/mgym.toolkit.md
      - site-keys.md
      - commands.md
      - speed.md
      - upgrading.md
      - development.md
