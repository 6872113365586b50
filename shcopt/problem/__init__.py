"""The problem itself: instances, thresholds, scoring, and what goes into and comes out of a method."""
