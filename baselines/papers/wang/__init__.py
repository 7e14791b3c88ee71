"""Wang et al. (2019): on/off air conditioners in two-node houses."""
