"""Following a network as it changes: each snapshot is solved from the one before."""
