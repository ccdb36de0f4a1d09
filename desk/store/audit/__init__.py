"""The audit trail: the record of every change to a book's market data and settings."""
