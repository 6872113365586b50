"""The store of runs: what the runner writes, and all that reports read."""
