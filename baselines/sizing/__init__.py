"""Choosing a size: the methods of Xie et al. (2020) and of Lee and Jo (2023), and `mgym size`."""
