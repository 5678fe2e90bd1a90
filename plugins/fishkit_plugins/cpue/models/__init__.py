"""From trips to a yearly index."""
