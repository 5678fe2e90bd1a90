"""Fitting a model to a series: what an estimator takes, and what it gives."""
