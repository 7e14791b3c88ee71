# The microgrid of Xie et al. (2020): 150 air-conditioned households, much PV, and no battery yet.
# "paper" marks a value from its Tables I and II; the others are assumed.
format: 1
name: homes
currency: USD

pv:                               # assumed: a surplus around noon, as in the paper
  - {name: roofs, peak_kw: 2000, module: {}}

loads:                            # assumed
  - {name: other load, mean_kw: 500, profile: texas/residential_load}

zones:                            # paper: the 150 households and their ranges; assumed: five groups
  - &group
    name: group1
    rooms: 30
    mode: cooling
    on_off: true
    cop: 3.0                      # assumed
    min_c: 23
    max_c: 27
    houses: &houses
      seed: 1
      rated_kw: [3, 7]
      length_m: [8, 22]
      width_m: [8, 15]
      height_m: [3, 9]
      wall_thickness_m: [0.2, 0.4]
      windows: [3, 8]
  - {<<: *group, name: group2, houses: {<<: *houses, seed: 2}}
  - {<<: *group, name: group3, houses: {<<: *houses, seed: 3}}
  - {<<: *group, name: group4, houses: {<<: *houses, seed: 4}}
  - {<<: *group, name: group5, houses: {<<: *houses, seed: 5}}

battery_sizing: {}                # paper: the defaults, but for the efficiencies, which are assumed

market:
  # Assumed: the tariff that Wang et al. (2019) give for the same province.
  tariff: [[0, 0.062], [8, 0.12], [11, 0.196], [13, 0.12], [16, 0.196], [19, 0.12]]
  feed_in_price: 0.02             # assumed: the paper calls it very low

weather:
  temperature: texas/temperature
  irradiance: texas/irradiance

timing:
  day_ahead_minutes: 15           # paper

calendar:                         # assumed: the cooling season
  first_day: "06-01"
  last_day: "09-30"
  heat_wave_c: 35.5
