"""A book's valuation and its hedge ladder."""
