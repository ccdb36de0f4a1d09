"""The parts of a close's record. Each is a function from a `DayToClose` to the keys that it adds."""
