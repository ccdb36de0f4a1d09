"""The rates board: its standard rows and the user's own, their changes, and their history."""
