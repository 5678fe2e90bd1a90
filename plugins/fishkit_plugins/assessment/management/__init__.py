"""What follows from a fit: catch advice and economics."""
