"""The words of options: premiums, strikes, strategies, mid-curves, and floors and caps inside a swap."""
