"""Fan et al. (2018): day-ahead, hour-ahead and real-time scheduling on a feeder."""
