"""Releases and grades the problem sets. It is part of the repository, and not of the library."""
