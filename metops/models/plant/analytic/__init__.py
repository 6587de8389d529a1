"""Availability without simulation: Markov models of subsystems, and the merging of their capacities."""
