"""Motifs and regions in FASTA and FASTQ files, and motifs with mismatches in any text.

One reader (`records.py`) parses the text from front to back, and `motif.py` matches the letters
that it gives. The index only spares it text: `excerpts.py` reduces a block to its ends and the
places that may matter, and `outline.py` says in which record each of those lies. `feeding.py`
joins the two, for `sites.py` and `regions.py`.
"""
