"""Boxes in which the reader guesses or answers."""
