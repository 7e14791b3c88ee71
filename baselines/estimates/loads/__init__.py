"""Each kind of controlled load without a solver, under the name of its module in `mgym.assets`.

A module has a `KEY`, which is the kind's in a site file, and the functions of `flexible.LoadKind`.
"""
