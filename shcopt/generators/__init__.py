"""Random instances, each rebuilt at will from a recipe of a few numbers."""
