"""What follows from the minimum: intervals, draws, residuals, forecasts and the report."""
