"""Expressions, the graph they compile to, and its evaluators."""
