"""A list of tasks as a planner keeps one, in a workbook or a CSV file: reading it, and writing it."""
