"""Sun et al. (2024): an urban microgrid whose buildings serve as storage."""
