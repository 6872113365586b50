"""Compiled kernels, and the algorithms built from them."""
