"""Smiles as a user sees them: the volatility at any strike, each point's fit, and the doubts about them."""
