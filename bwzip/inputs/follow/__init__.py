"""Inputs that go on growing: files, the text that is new in each, and the names that they have."""
