"""Plots with sliders."""
