"""`fishkit app`: the whole job in a browser window."""
