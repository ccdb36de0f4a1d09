"""Amounts that depend on volatility: options, and coupons that need a convexity adjustment."""
