"""From the rows of a logbook or a survey to trips, each with one catch and one effort."""
