format: 1
extends: home
name: house
weather: {temperature: texas/temperature, irradiance: texas/irradiance}
loads:
  meter: {profile: texas/residential_load, mean_kw: 1}
heat_pumps:
  - name: pump
    heat_capacity_kj_per_k: 4000
    resistance_k_per_kw: 4
    max_kw: 3.5
    heating_cop: [[-15, 1.8], [12, 4.3]]
    cooling_cop: [[25, 4.8], [40, 2.7]]
    min_c: 20
    max_c: 24
calendar: {episode_days: 2}
