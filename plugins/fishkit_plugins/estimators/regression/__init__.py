"""Least squares on catch per unit effort."""
