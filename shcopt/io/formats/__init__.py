"""A module for each file format that says what it is. `registry` lists them."""
