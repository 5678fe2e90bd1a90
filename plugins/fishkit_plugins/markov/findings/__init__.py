"""What an analysis reports, as tables, charts, warnings and sentences."""
