"""All that rests on numba's internals, which may change with any of its minor versions.

pyproject.toml caps numba at the tested one. To lift the cap, mend this folder and no other.
"""
