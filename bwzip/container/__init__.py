"""The .bwz container: frames, streams, and the threads that code their blocks."""
