"""The compiled parts that the paper's algorithms share. The tricks for speed live here."""
