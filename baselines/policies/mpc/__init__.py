"""`mpc`: the true objective over a horizon, solved anew at each step on the best forecast."""
