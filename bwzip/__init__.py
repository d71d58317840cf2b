"""A compressor like bzip2 whose files can be searched without unpacking them."""

__version__ = "1.0.0"
