"""The binary genetic algorithm of Sathianandan & Jayasankar."""

from fishkit_plugins.estimators.genetic.estimator import Genetic

__all__ = ["Genetic"]
