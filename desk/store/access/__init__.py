"""Who the user is, and what each role may do."""
