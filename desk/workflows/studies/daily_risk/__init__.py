"""The tables of the daily risk report, of the limits, and of the back-test of VaR."""
