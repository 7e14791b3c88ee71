# Sun et al. (2024), scenario 2: the urban microgrid behind a substation that forbids export.
format: 1
extends: urban
name: zero_export

grid:
  export_limit_kw: 0            # paper
