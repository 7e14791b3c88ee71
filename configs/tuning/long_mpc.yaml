# How mpc makes up for what a point forecast does not show, under a retail tariff.
cap: {low: 0.1, high: 1.0}
reserve: {low: 0.0, high: 1.0}
reserve_price: {low: 0.00002, high: 0.01, log: true}
