"""Soft Happy Colouring: exact models and metaheuristics, side by side."""
