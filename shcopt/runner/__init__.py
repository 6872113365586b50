"""Supervised runs, time accounting and the results store."""
