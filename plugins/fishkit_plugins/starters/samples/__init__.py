"""Working plugins, which `fishkit new-plugin` copies under a new name. None of them is registered."""
