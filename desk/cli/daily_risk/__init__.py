"""The commands of the daily risk report and of the back-test of its VaR."""
