"""The commands with which operations settle and agree the book with other parties."""
