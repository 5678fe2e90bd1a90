"""The `fit` step, and a fit as values, tables, charts and plain words."""
