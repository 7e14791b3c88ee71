"""Handing a problem to a solver: in which units, in which form, and to which one."""
