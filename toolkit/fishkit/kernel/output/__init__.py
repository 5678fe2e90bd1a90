"""Writes reports and saved runs, and opens them again."""
