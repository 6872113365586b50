"""Reading and writing files, the bundled networks and the SBM generator."""
