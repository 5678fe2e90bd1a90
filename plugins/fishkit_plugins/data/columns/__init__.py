"""Types the columns, and keeps the rows that are wanted."""
