"""Decides what each column means, and types it."""
