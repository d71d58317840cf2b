"""One search, from a haystack to a sink.

A `Request` says what is wanted. `run.search` takes one haystack through the `stages`, which select
lines, and `run.pour` hands those to one of the `sinks`. Below the stages, `blocks` gets lines out
of a .bwz file by its index, and `pattern` matches them. Nothing here opens a file.
"""
