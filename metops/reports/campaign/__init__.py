"""The reports of an operation and of parallel sequences."""
