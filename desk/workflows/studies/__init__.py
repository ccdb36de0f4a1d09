"""Results as a table and a plot, which the window and the commands both show."""
