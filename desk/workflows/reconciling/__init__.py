"""Reconciliation: comparing the book with a clearing house's, a broker's or a counterparty's statement."""
