"""The limits of a budget, judged on the figures of the methods."""
