# What `mgym tune --algo tppo` varies.
learning_rate: {low: 0.001, high: 0.01, log: true}
exploration: {low: 0.1, high: 0.7, log: true}
arguments.gae_lambda: {low: 0.7, high: 0.995}
