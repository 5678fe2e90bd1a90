"""Charts resolved into numbers, for figures and the console to draw."""
