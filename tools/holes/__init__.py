"""Policies that exploit what the rules do not stop, each with an honest twin."""
