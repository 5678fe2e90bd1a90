"""What one cell or one header says: a number, a time or a name."""
