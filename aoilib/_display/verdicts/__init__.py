"""Checks, and the verdicts that they show."""
