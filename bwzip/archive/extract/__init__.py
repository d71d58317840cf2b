"""Turning members back into files, bytes and listings."""
