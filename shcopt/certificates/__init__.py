"""Certificates: the checker, which stands alone, and the writing of the files that it reads."""
