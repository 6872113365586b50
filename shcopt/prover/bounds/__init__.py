"""Upper bounds on the happy count: a file or a folder for each kind."""
