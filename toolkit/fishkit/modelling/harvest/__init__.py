"""Stocks run forward, and the rules that set their catch."""
