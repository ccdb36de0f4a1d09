"""A close's record and figures, packed into a few dozen bytes a trade."""
