"""The tables that are read before a close is signed: its exceptions, and its late and changed trades."""
