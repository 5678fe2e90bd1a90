"""Surplus-production contracts shared by estimators and their users. Import them from `fishkit`."""
