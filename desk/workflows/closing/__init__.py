"""The end of the day: its checks, what it freezes, its report, and the roll to the next."""
