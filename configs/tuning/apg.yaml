# What `mgym tune --algo apg` varies.
learning_rate: {low: 0.0005, high: 0.01, log: true}
exploration: {low: 0.1, high: 0.8, log: true}
rewards.action_cost: {low: 0.0003, high: 0.03, log: true}
