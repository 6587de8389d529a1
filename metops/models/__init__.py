"""The kinds of study, side by side: each with its inputs, its simulation and its result."""
