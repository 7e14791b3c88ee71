# The thresholds of rule, under a retail tariff.
cap: {low: 0.1, high: 1.0}
reserve: {low: 0.0, high: 1.0}
dear_reserve: {low: 0.0, high: 1.0}
