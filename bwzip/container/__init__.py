"""The .bwz container: frames, and the streams that are written and read as a row of them."""
