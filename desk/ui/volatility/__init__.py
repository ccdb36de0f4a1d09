"""The Volatility tab: its grids, its plot of a smile, and its forms."""
