"""The rates board: its pane, its tables and the history of a row."""
