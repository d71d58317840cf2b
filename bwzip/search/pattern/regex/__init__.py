"""Regular expressions: parsed into one kind of tree, analysed for needles, and run by an engine.

A search for a literal imports none of this.
"""
