"""From patterns and their flags to a matcher, and to the needles that an index is asked for."""
