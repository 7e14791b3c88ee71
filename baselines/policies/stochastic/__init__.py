"""`stochastic`: the optimiser that plans for the errors of its forecasts."""
