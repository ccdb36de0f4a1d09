"""The phrases of shorthand for a single deal, one topic to a module: how each is spelt, and what it means."""
