"""The report of a Petri net."""
