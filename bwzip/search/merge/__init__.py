"""Prints the selected lines of many haystacks in one order of time.

`batches` has an ordinary sink print a haystack's lines, and cuts the result into units with times.
`queue` merges the units of all inputs, and `store` keeps those of inputs that cannot stay open.
"""
