"""The player, figures, explorers, questions, tables and formulas, for a notebook or for the book.

Each figure takes ``save=``, the name of a PNG, SVG or PDF file to write.
"""

from ._display.editors.policy_editor import policy_editor
from ._display.editors.table_editor import table_editor
from ._display.explorers.explorer import explorer
from ._display.explorers.settings import Slider
from ._display.figures.chain_diagram import chain, graph
from ._display.figures.plot import Plot
from ._display.figures.plot_drawing import figure
from ._display.figures.rendering import INK, canvas
from ._display.figures.sawtooth_drawing import path
from ._display.figures.system_diagram import system
from ._display.figures.trace_drawing import sawtooth
from ._display.maths.formulas import equations, formulas
from ._display.maths.tables import table, transitions
from ._display.player.player import player
from ._display.questions.question import question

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
    "player",
    "policy_editor",
    "question",
    "sawtooth",
    "system",
    "table",
    "table_editor",
    "transitions",
]
