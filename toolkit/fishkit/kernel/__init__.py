"""Reads a scenario, finds plugins, runs the steps and hands the results to reporters."""
