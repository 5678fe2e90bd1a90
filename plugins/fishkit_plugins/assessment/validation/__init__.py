"""Whether a fit can be trusted: its verdict, and the checks of `diagnose`."""
