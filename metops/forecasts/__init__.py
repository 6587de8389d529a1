"""The rules by which a crew decides to begin: trend and alpha factor."""
