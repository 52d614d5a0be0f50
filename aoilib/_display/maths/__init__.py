"""Typeset formulas and tables."""
