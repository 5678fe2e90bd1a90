"""The key `settings`: a table that gives each stock of `by` its own keys."""
