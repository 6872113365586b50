"""Statistics, tables and figures, from records only."""
