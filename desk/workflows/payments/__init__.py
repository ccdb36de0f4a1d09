"""What operations settle with counterparties, and send to them: payments and valuation statements."""
