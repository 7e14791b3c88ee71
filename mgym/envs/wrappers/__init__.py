"""What stands behind `mgym.wrappers`: shaping, discrete actions and the comfort shield."""
