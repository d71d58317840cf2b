"""Reading zips in place, a portion at a time. Section numbers are those of PKWARE's APPNOTE 6.3.

`end.py` finds the directory, `entries.py` parses it, `methods.py` unpacks one member, and
`reader.py` puts them together. The standard library's `zipfile` is not used: it holds bzip2 and
LZMA members in memory, garbles the names that Info-ZIP writes, and gives nothing of a cut file.
"""
