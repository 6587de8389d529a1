"""The report of grouped maintenance."""
