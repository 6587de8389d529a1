"""Errors, types, units, the clock, sets of time, distributions and input models."""
