"""The mathematics of a chain: its estimates, its tests and what follows from its matrix."""
