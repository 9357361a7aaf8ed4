"""Systematic effects from repeated scans, after K.-R. Koch. Equation numbers are his."""
