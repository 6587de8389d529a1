"""The report of a spares study."""
