"""Forms of speech that are spelt out in plainer shorthand before a line is read."""
