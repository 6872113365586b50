"""Bounds from unsatisfiable cores."""
