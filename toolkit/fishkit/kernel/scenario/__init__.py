"""From the text of a scenario to validated, ordered steps."""
