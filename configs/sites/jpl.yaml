# The staff car park of the Jet Propulsion Laboratory, Pasadena, with its 52 chargers and their
# measured sessions (ACN-Data: Lee, Li and Low, 2019). The limit, the PV and the prices of
# missing energy and of carbon are assumed.
format: 1
name: jpl
currency: USD
timezone: America/Los_Angeles

chargers:
  - name: garage
    max_kw: 6.656               # 32 A at 208 V
    missing_price: 0.5          # about what a public fast charger asks
    sessions: jpl/sessions

pv:
  - {name: canopy, peak_kw: 200, profile: fontana/pv_1}   # measured 70 km away, in another year

grid:
  import_limit_kw: 100          # the chargers could draw 346 kW

market:
  tariff: sce_tou_ev_4

carbon:
  intensity: jpl/carbon
  price: 0.05

timing:
  intraday_minutes: 15
