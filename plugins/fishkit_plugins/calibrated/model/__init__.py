"""The state-space model and its posterior, before any allowance for model discrepancy."""
