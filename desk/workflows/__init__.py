"""What a user does: open a book, edit its market, book a trade, import and report."""
