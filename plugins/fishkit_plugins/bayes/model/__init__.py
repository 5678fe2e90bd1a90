"""The posterior: its priors, its records and its compiled density."""
