"""Opens files, in the built-in formats and those of plugins."""
