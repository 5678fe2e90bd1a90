"""Runs the steps, once or for each group, and gathers their results."""
