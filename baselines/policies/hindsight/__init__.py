"""`hindsight`: the optimum with the future known, and the bounds that it proves."""
