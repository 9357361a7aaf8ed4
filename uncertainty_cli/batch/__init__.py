"""A budget for every row of a point file."""
