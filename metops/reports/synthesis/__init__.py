"""The reports of synthetic weather and of Weibull fits."""
