# The cap of mpc, with vehicles, and what it gives for charging early.
charging_cap: {low: 0.6, high: 2.0}
haste: {low: 0.0005, high: 0.1, log: true}
