"""The commands that list and acknowledge the exceptions of a close."""
