"""Each paper's case study on our data, and whether its claims hold there."""
