"""The report of a plant."""
