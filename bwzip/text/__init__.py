"""An opened input and its text: bytes, lines and block indexes. It knows no pattern or reading."""
