# Assumed: one price for imports, and a far lower one for exports.
format: 1
name: Flat, with net billing
currency: USD
energy:
  - price: 0.30
export:
  - price: 0.05
