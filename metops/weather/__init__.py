"""A study's weather: its sites, variables, calendar and limits."""
