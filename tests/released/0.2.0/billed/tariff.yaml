format: 1
name: shop tariff
currency: USD
energy:
  - {when: {days: weekdays, start: "16:00", end: "21:00"}, price: 0.35}
  - blocks: [{up_to: 2000, price: 0.12}, {price: 0.15}]
export: [{price: 0.04}]
demand: [{price: 9}]
fixed_per_month: 20
