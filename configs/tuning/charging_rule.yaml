# The cap of rule, with vehicles.
charging_cap: {low: 0.6, high: 2.0}
