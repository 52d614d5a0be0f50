"""Editors in which the reader changes a table or a policy, and the page solves it at once."""
