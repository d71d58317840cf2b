"""The block codec again, in numpy and bitarray, written to be read.

It is the tests' oracle for the C kernels, and it runs bwzip where they could not be built.
The files follow docs/format.md:

    arrays                   names for the types that the stages hand on
    checksum, facts          what a frame says of its text
    bwt, line_bwt            from text to the column, in text order and in line order
    rle, mtf                 from the column to tokens
    bits, pieces, huffman    how anything is written
    classes, tables, head    the head of a body
    snapshots, samples       what a search reads beside the tokens
    buckets                  the tokens themselves, in Huffman codes
    range_coder, forecast    the arithmetic and the model of docs/format-strong.md
    strong_buckets           the runs of a bucket, in that coder
    body                     all the pieces, joined or read one by one
    encoder, decoder         a whole block, each way
    occ                      Occ on a coded body, and the steps that it gives
    walks                    what an index answers in either order
    text_walks, line_walks   the walks that differ by order
    wrapped                  searches across the ends of lines
    codec                    the same names as the C module
"""
