"""The fields of lines: finding them, testing them, and asking the index about them."""
