"""Delimited text and spreadsheets, whose layout has to be worked out from their cells."""
