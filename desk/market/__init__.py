"""Indexes, contracts, quotes and fixings: one immutable Market for a date."""
