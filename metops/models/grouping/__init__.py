"""Grouped maintenance: when to visit a system of wearing components, and what to do there."""
