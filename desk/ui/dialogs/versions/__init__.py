"""The forms that reopen and restate a close, and show what a version changed."""
