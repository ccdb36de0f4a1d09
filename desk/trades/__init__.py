"""Contract terms and booking facts."""
