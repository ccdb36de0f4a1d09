"""The ticket and the other forms."""
