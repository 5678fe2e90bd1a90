"""What a user believes before the data: priors, resilience classes and ranges of depletion."""
