"""Measures the worker beside its peers: `python -m benchmarks --help`."""
