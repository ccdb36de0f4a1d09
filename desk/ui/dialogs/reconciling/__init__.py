"""The dialog that reconciles a statement with the book."""
