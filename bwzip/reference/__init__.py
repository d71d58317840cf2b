"""The block codec again, in numpy and bitarray, written to be read.

It is the tests' oracle for the C kernels, and it runs bwzip where they could not be built.
The files follow docs/format.md:

    checksum, facts          what a frame says of its text
    bwt, rle, mtf            from text to tokens
    bits, pieces, huffman    how anything is written
    classes, tables, head    the head of a body
    snapshots, samples       what a search reads beside the tokens
    buckets                  the tokens themselves
    body                     all the pieces, joined or read one by one
    encoder, decoder         a whole block, each way
    occ, search              the FM-index of a block
    codec                    the same names as the C module
"""
