"""Runs independent tasks in this process, on local cores or on a cluster."""
