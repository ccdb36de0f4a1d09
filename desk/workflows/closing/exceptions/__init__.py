"""A close's exceptions: the checks that find them, their effects in dollars, and their acknowledgements."""
