"""Xie et al. (2020): sizing a battery beside controlled air conditioners."""
