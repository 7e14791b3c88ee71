# 78 buildings of the University of Cambridge, 2019 to 2022 (Langtry and Choudhary, 2024).
# Loads, prices, weather and carbon are measured, and PV is modelled from the weather. The
# equipment, the export price and the demand charge are assumed.
format: 1
name: campus
currency: GBP
timezone: Europe/London

# Every building is scaled to 100 kW, so that the same equipment is in proportion to each.
loads:
  - &load {name: load, mean_kw: 100, profile: cambridge/screened_0}
pv: &pv
  - {name: roof, peak_kw: 130, profile: cambridge/pv}
batteries:
  - name: battery
    capacity_kwh: 200
    max_charge_kw: 70
    max_discharge_kw: 70
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    initial_soc: 0              # nothing is owed at the end, so rewards add up to the bill alone

market:
  tariff:
    spot_price: cambridge/price
    spot_published_hour: 16
    energy: [{price: 0, times_spot: 1}]
    export: [{price: 0, times_spot: 0.4}]
    demand: [{price: 12}]
    demand_minutes: 60
carbon: {intensity: cambridge/carbon}
weather: {temperature: cambridge/temperature, irradiance: cambridge/irradiance}
timing: {intraday_minutes: 60}

calendar:
  episodes_per_split: 200
  stress_periods:
    - ["2020-03-24", "2020-05-18"]  # the first lockdown
    - ["2022-08-09", "2022-10-03"]  # the peak of the prices
  # The days from Christmas Eve to New Year's Day, and England's other bank holidays.
  holidays: [12-24, 12-25, 12-26, 12-27, 12-28, 12-29, 12-30, 12-31, 01-01,
             "2019-04-19", "2019-04-22", "2019-05-06", "2019-05-27", "2019-08-26",
             "2020-04-10", "2020-04-13", "2020-05-08", "2020-05-25", "2020-08-31",
             "2021-04-02", "2021-04-05", "2021-05-03", "2021-05-31", "2021-08-30",
             "2022-01-03", "2022-04-15", "2022-04-18", "2022-05-02", "2022-06-02", "2022-06-03",
             "2022-08-29", "2022-09-19"]

# As tools/build_campus.py prints them.
meters:
  - {name: b0, loads: [{<<: *load, profile: cambridge/screened_0}], pv: *pv}
  - {name: b2, loads: [{<<: *load, profile: cambridge/screened_2}], pv: *pv}
  - {name: b3, loads: [{<<: *load, profile: cambridge/screened_3}], pv: *pv, unseen: true}
  - {name: b4, loads: [{<<: *load, profile: cambridge/screened_4}], pv: *pv}
  - {name: b5, loads: [{<<: *load, profile: cambridge/screened_5}], pv: *pv}
  - {name: b6, loads: [{<<: *load, profile: cambridge/screened_6}], pv: *pv}
  - {name: b8, loads: [{<<: *load, profile: cambridge/screened_8}], pv: *pv}
  - {name: b10, loads: [{<<: *load, profile: cambridge/screened_10}], pv: *pv, unseen: validation}
  - {name: b11, loads: [{<<: *load, profile: cambridge/screened_11}], pv: *pv, unseen: true}
  - {name: b13, loads: [{<<: *load, profile: cambridge/screened_13}], pv: *pv}
  - {name: b16, loads: [{<<: *load, profile: cambridge/screened_16}], pv: *pv, unseen: validation}
  - {name: b19, loads: [{<<: *load, profile: cambridge/screened_19}], pv: *pv}
  - {name: b21, loads: [{<<: *load, profile: cambridge/screened_21}], pv: *pv}
  - {name: b22, loads: [{<<: *load, profile: cambridge/screened_22}], pv: *pv}
  - {name: b23, loads: [{<<: *load, profile: cambridge/screened_23}], pv: *pv}
  - {name: b24, loads: [{<<: *load, profile: cambridge/screened_24}], pv: *pv, unseen: validation}
  - {name: b25, loads: [{<<: *load, profile: cambridge/screened_25}], pv: *pv, unseen: true}
  - {name: b26, loads: [{<<: *load, profile: cambridge/screened_26}], pv: *pv}
  - {name: b27, loads: [{<<: *load, profile: cambridge/screened_27}], pv: *pv, unseen: true}
  - {name: b31, loads: [{<<: *load, profile: cambridge/screened_31}], pv: *pv, unseen: validation}
  - {name: b33, loads: [{<<: *load, profile: cambridge/screened_33}], pv: *pv}
  - {name: b35, loads: [{<<: *load, profile: cambridge/screened_35}], pv: *pv, unseen: validation}
  - {name: b36, loads: [{<<: *load, profile: cambridge/screened_36}], pv: *pv, unseen: validation}
  - {name: b37, loads: [{<<: *load, profile: cambridge/screened_37}], pv: *pv, unseen: validation}
  - {name: b40, loads: [{<<: *load, profile: cambridge/screened_40}], pv: *pv, unseen: true}
  - {name: b41, loads: [{<<: *load, profile: cambridge/screened_41}], pv: *pv}
  - {name: b42, loads: [{<<: *load, profile: cambridge/screened_42}], pv: *pv}
  - {name: b43, loads: [{<<: *load, profile: cambridge/screened_43}], pv: *pv}
  - {name: b44, loads: [{<<: *load, profile: cambridge/screened_44}], pv: *pv, unseen: validation}
  - {name: b52, loads: [{<<: *load, profile: cambridge/screened_52}], pv: *pv, unseen: validation}
  - {name: b53, loads: [{<<: *load, profile: cambridge/screened_53}], pv: *pv, unseen: true}
  - {name: b54, loads: [{<<: *load, profile: cambridge/screened_54}], pv: *pv}
  - {name: b57, loads: [{<<: *load, profile: cambridge/screened_57}], pv: *pv}
  - {name: b58, loads: [{<<: *load, profile: cambridge/screened_58}], pv: *pv}
  - {name: b59, loads: [{<<: *load, profile: cambridge/screened_59}], pv: *pv, unseen: validation}
  - {name: b60, loads: [{<<: *load, profile: cambridge/screened_60}], pv: *pv}
  - {name: b61, loads: [{<<: *load, profile: cambridge/screened_61}], pv: *pv}
  - {name: b62, loads: [{<<: *load, profile: cambridge/screened_62}], pv: *pv, unseen: true}
  - {name: b63, loads: [{<<: *load, profile: cambridge/screened_63}], pv: *pv, unseen: validation}
  - {name: b64, loads: [{<<: *load, profile: cambridge/screened_64}], pv: *pv}
  - {name: b65, loads: [{<<: *load, profile: cambridge/screened_65}], pv: *pv}
  - {name: b67, loads: [{<<: *load, profile: cambridge/screened_67}], pv: *pv}
  - {name: b68, loads: [{<<: *load, profile: cambridge/screened_68}], pv: *pv}
  - {name: b69, loads: [{<<: *load, profile: cambridge/screened_69}], pv: *pv}
  - {name: b70, loads: [{<<: *load, profile: cambridge/screened_70}], pv: *pv, unseen: true}
  - {name: b72, loads: [{<<: *load, profile: cambridge/screened_72}], pv: *pv, unseen: validation}
  - {name: b73, loads: [{<<: *load, profile: cambridge/screened_73}], pv: *pv, unseen: true}
  - {name: b74, loads: [{<<: *load, profile: cambridge/screened_74}], pv: *pv, unseen: validation}
  - {name: b75, loads: [{<<: *load, profile: cambridge/screened_75}], pv: *pv}
  - {name: b77, loads: [{<<: *load, profile: cambridge/screened_77}], pv: *pv, unseen: true}
  - {name: b78, loads: [{<<: *load, profile: cambridge/screened_78}], pv: *pv, unseen: true}
  - {name: b79, loads: [{<<: *load, profile: cambridge/screened_79}], pv: *pv}
  - {name: b80, loads: [{<<: *load, profile: cambridge/screened_80}], pv: *pv}
  - {name: b81, loads: [{<<: *load, profile: cambridge/screened_81}], pv: *pv, unseen: true}
  - {name: b82, loads: [{<<: *load, profile: cambridge/screened_82}], pv: *pv, unseen: validation}
  - {name: b83, loads: [{<<: *load, profile: cambridge/screened_83}], pv: *pv, unseen: validation}
  - {name: b84, loads: [{<<: *load, profile: cambridge/screened_84}], pv: *pv}
  - {name: b85, loads: [{<<: *load, profile: cambridge/screened_85}], pv: *pv}
  - {name: b86, loads: [{<<: *load, profile: cambridge/screened_86}], pv: *pv, unseen: validation}
  - {name: b87, loads: [{<<: *load, profile: cambridge/screened_87}], pv: *pv, unseen: true}
  - {name: b88, loads: [{<<: *load, profile: cambridge/screened_88}], pv: *pv}
  - {name: b89, loads: [{<<: *load, profile: cambridge/screened_89}], pv: *pv}
  - {name: b91, loads: [{<<: *load, profile: cambridge/screened_91}], pv: *pv, unseen: true}
  - {name: b92, loads: [{<<: *load, profile: cambridge/screened_92}], pv: *pv, unseen: true}
  - {name: b94, loads: [{<<: *load, profile: cambridge/screened_94}], pv: *pv}
  - {name: b95, loads: [{<<: *load, profile: cambridge/screened_95}], pv: *pv}
  - {name: b96, loads: [{<<: *load, profile: cambridge/screened_96}], pv: *pv}
  - {name: b97, loads: [{<<: *load, profile: cambridge/screened_97}], pv: *pv, unseen: true}
  - {name: b101, loads: [{<<: *load, profile: cambridge/screened_101}], pv: *pv}
  - {name: b102, loads: [{<<: *load, profile: cambridge/screened_102}], pv: *pv, unseen: validation}
  - {name: b104, loads: [{<<: *load, profile: cambridge/screened_104}], pv: *pv}
  - {name: b105, loads: [{<<: *load, profile: cambridge/screened_105}], pv: *pv}
  - {name: b109, loads: [{<<: *load, profile: cambridge/screened_109}], pv: *pv}
  - {name: b111, loads: [{<<: *load, profile: cambridge/screened_111}], pv: *pv}
  - {name: b113, loads: [{<<: *load, profile: cambridge/screened_113}], pv: *pv, unseen: true}
  - {name: b114, loads: [{<<: *load, profile: cambridge/screened_114}], pv: *pv}
  - {name: b119, loads: [{<<: *load, profile: cambridge/screened_119}], pv: *pv}
  - {name: b120, loads: [{<<: *load, profile: cambridge/screened_120}], pv: *pv}
