"""What an evaluation found: its conclusion, tables and charts."""
