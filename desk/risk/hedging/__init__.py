"""Ways to hedge a ladder, and what each costs and leaves."""
