"""Benchmarks of bwzip beside its peers."""
