"""The forms for payments and for valuation statements."""
