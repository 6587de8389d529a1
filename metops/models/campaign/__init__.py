"""Campaigns of tasks: one sequence (`operation`), or several side by side (`parallel`)."""
