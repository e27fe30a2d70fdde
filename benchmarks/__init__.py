"""The measurements behind every figure in docs/. Run them with `python -m benchmarks`."""
