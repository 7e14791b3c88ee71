"""Suites: fixed tasks, a budget and seeds, on which one learner can be compared with another."""
