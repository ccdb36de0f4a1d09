"""Term-structure models that give a second opinion on a swap or a swaption. Each takes a `Case`."""
