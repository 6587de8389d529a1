"""Time in days, for the models that price it by the day."""

from datetime import timedelta

DAYS_A_YEAR = 365


def days(duration: timedelta) -> float:
    return duration / timedelta(days=1)
