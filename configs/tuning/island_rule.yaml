# How rule runs generators beside a battery.
strategy: {choices: [load_following, cycle_charging]}
charge_to: {low: 0.2, high: 1.0}
