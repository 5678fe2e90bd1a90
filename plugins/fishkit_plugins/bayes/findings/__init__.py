"""What the sample says: tables, charts, warnings and doubts."""
