"""The benchmark library: fixed cells with a best known score and a bound. Only the coordinating process reads it."""
