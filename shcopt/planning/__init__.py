"""From what `solve` and `compare` are asked for to jobs, and the order in which they are run."""
