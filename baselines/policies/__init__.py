"""The reference policies of no paper. Each has a form for one day, and one for long episodes."""
