"""The time of each line, by the rule of docs/times.md.

`options` is what the user has said, with `moments` for the times that were typed. The kernels find
stamps as they are written; `reader` feeds them a file in order, and `clock` makes times of them,
with `zones`. `timeline` joins the two for a stream, and `noted` for a file with blocks.
"""
