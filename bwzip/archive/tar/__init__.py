"""The tar format, read as GNU tar reads it."""
