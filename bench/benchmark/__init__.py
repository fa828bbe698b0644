"""Compares QN-ES with its peers. docs/benchmarks.md states the method."""
