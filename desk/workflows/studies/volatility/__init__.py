"""The studies of volatility smiles."""
