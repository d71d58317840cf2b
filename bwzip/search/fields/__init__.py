"""The fields of lines: finding them, testing them, and asking the index about them.

In the order in which a search uses them:

- `conditions` reads the tests and the lists of names.
- `filter` joins them to the search, and tells of a field that no line has.
- `header` decides whether an input is a table, from its first lines.
- `candidates` asks a block's index for the lines that can pass, with the strings from `needles`.
- `counts` counts by fields without reading lines, where the index proves that exact.
- `reader` finds and tests the fields of lines, through the C or Python code that `kernel` picks.
- `showing` turns the values into what is printed.
"""
