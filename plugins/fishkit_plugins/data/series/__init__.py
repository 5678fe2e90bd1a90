"""Builds a yearly series from typed columns."""
