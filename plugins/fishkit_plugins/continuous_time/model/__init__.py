"""From a series and its keys to an objective, and the search for its minimum."""
