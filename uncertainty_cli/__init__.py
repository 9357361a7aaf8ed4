"""Measurement uncertainty from a YAML budget."""
