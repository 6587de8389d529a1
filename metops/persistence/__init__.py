"""Calms, storms and weather windows, at a site and over a grid."""
