"""Figures, explorers, tables and formulas, for a notebook or for the book."""

from ._display.explorers.explorer import explorer
from ._display.explorers.settings import Slider
from ._display.figures.chain_diagram import chain, graph
from ._display.figures.plot import Plot
from ._display.figures.plot_drawing import figure
from ._display.figures.rendering import INK, canvas
from ._display.figures.sawtooth_drawing import path, sawtooth
from ._display.figures.system_diagram import system
from ._display.maths.formulas import equations, formulas
from ._display.maths.tables import table, transitions

__all__ = [
    "INK",
    "Plot",
    "Slider",
    "canvas",
    "chain",
    "equations",
    "explorer",
    "figure",
    "formulas",
    "graph",
    "path",
    "sawtooth",
    "system",
    "table",
    "transitions",
]
