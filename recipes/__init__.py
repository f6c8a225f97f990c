"""The recipes that train the shipped models. Their measurements are in `benchmarks`."""
