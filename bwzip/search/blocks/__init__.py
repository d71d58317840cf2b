"""Gets answers out of the blocks of a .bwz file: by asking, walking or decoding each."""
