"""The versions of a close: their drafts, what each rests on, and how one differs from the one before."""
