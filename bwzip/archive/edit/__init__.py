"""Making and changing an archive."""
