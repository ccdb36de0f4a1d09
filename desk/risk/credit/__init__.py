"""What each counterparty owes the desk, and may come to owe."""
