"""The docked panes."""
