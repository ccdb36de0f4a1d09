"""Payments over a range of dates, in cents: what each leg pays, and the net amounts."""
