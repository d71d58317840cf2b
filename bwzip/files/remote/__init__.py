"""Files at URLs, read through fsspec. `opening` is the way in."""
