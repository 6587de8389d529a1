"""Censored statistics, confidence intervals and Monte Carlo summaries."""
