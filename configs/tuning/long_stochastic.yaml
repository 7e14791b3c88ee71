# The model of the net load that stochastic plans with.
memory_hours: {low: 1.0, high: 24.0, log: true}
caution: {low: 0.7, high: 1.6}
