"""Readers of statements: the files in which a clearing house, a broker or a counterparty lists the desk's trades."""
