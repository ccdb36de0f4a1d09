"""What a book has made since a close, and why."""
