"""Searching .bwz files.

A pattern becomes a `query.Query`: a matcher, and the needles that a matching line must hold.
`lines` asks each block's index for the needles, and lets `reading` choose between skipping,
walking and decoding. `report` takes the selected lines of a file to `printer`.
"""
