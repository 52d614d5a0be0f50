"""Carries the scripts of this layer to a static page, a notebook or a saved file."""
