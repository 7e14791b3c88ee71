"""Time series: the built-in bundles, their splits, and forecasts of them."""
