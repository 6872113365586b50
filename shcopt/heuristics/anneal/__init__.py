"""Simulated annealing that needs no tuning. docs/anneal.md says how it works."""

from shcopt.heuristics.anneal.search import Annealer, anneal, warm_up

__all__ = ["Annealer", "anneal", "warm_up"]
