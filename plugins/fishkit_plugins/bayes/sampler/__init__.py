"""Chains of NUTS, and whether they converged."""
