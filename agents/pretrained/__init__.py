"""One controller for every site of long episodes: a look-ahead, corrected by a network."""
