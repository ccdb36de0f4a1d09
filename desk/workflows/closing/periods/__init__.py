"""What a sum over closes needs besides their figures: its dates, the later renames, and what old closes lack."""
