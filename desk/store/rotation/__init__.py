"""Backups that copy only what has changed, and the older ones that keep only how they differ from a newer one."""
