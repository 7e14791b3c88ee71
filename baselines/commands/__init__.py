"""`mgym size` and `mgym replicate`. They load no solver until they run."""
