"""What the step reports, and the series that it hands on."""
