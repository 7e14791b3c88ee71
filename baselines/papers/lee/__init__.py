"""Lee and Jo (2023): the microgrid as a virtual store."""
