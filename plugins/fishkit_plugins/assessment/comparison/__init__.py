"""Fits side by side: the `compare` step and command."""
