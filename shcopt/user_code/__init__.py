"""A user's own code: telling it from libraries, sending it to a worker, and knowing when it has changed."""
