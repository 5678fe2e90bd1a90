"""The screens, as HTML made from a tab. Drawing one asks the tab's agenda for the results that it shows."""
