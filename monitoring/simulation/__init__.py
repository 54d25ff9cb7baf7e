"""Simulated portfolios, for the demos, tests and benchmarks."""
