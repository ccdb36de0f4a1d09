"""The table and the form in which the exceptions of a close are acknowledged."""
