"""What is reported of the survivors."""
