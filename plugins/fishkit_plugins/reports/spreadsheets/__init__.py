"""Tables as CSV files and as a workbook."""
