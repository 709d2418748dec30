"""The benchmark suite behind `make bench`. docs/performance.md gives its method."""
