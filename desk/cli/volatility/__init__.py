"""The commands that show and mark volatility smiles."""
