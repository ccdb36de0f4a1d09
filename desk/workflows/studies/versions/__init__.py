"""The reports on the versions of a close."""
