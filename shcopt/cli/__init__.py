"""Argument parsing and terminal output, one command a file."""
