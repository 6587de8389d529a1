"""A Petri net that the user writes."""
