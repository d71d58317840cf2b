"""Files and other sources of bytes: opening, naming and safely replacing them."""
