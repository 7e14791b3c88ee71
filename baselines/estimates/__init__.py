"""What a policy can work out from an observation without a solver."""
