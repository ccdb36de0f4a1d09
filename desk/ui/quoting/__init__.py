"""The Ticket tab: a line of shorthand, the live two-way quotes, and dealing on them."""
