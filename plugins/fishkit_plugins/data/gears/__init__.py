"""Tables of several gears, and of several species caught by them."""
