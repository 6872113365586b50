"""Experiments, each a plan of runs."""
