"""Finds the table among a file's cells, and gives it a row for each observation."""
