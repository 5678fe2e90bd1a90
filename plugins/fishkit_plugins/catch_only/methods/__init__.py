"""The two ways to find the stocks that survive the catches."""
