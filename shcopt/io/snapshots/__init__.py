"""Networks that change: rows with times, a file for each snapshot, or a sequence of graphs."""
