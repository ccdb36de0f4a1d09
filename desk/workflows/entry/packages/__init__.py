"""Requests of several legs: switches, flies, spreads to Treasuries, strips of futures, lists and unwinds."""
