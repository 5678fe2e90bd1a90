"""The web server: Shiny for the page, two routes for files, and a guard in front of them all."""
