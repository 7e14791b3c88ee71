"""All that rests on numba's internals, which may change with any of its minor versions.

It is used only on the versions in `choice.TESTED`. To add one, mend this folder and no other.
"""
