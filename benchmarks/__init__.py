"""Benchmarks of speed, memory and accuracy, some beside a peer program. `make bench` runs them."""
