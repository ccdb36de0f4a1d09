"""The forms for who may do what in a book, and for a broken seal."""
