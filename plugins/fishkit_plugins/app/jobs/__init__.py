"""The work that calls fishkit. It runs in worker processes, so that it can be cancelled and never holds up a page.

A job is a function of a `Bench` and plain arguments. It returns the light types of `messages`.
"""
