"""How sure the answer is, what would change it, and what would improve it."""
