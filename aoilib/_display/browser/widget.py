"""A part in a running notebook: a still, and then an ipywidget that hides the still while it lives.

They are two outputs, because JupyterLab picks the widget from one that has both, even when its kernel is gone.
"""

import uuid
from typing import Any

import anywidget
import traitlets
from IPython import display

from ..output import emit
from .bundle import script, style
from .part import Responder

# In place of a widget whose kernel is gone, JupyterLab puts the bare text "model not found".
_HIDE_A_DEAD_WIDGET = (
    "<style>.jp-OutputArea-child:has(.aoi-still) + .jp-OutputArea-child > .lm-Panel:not(:has(*))"
    " { display: none; }</style>"
)


class PartWidget(anywidget.AnyWidget):
    _esm = f"export default {{ render: {script()}.render }};\n"
    _css = style()

    kind = traitlets.Unicode().tag(sync=True)
    data = traitlets.Dict().tag(sync=True)
    still_class = traitlets.Unicode().tag(sync=True)

    def __repr__(self) -> str:
        """Where widgets are not shown, this would be printed under the still."""
        return ""


def show_live(kind: str, data: dict[str, Any], still: dict[str, str], respond: Responder | None) -> None:
    widget = PartWidget(kind=kind, data=data, still_class=f"aoi-still-{uuid.uuid4().hex}")

    def answer(_: object, request: Any, buffers: object) -> None:
        for reply in respond(request) if respond else ():
            widget.send(reply)

    widget.on_msg(answer)
    markup = (
        f'<div class="aoi-still {widget.still_class} tex2jax_ignore mathjax_ignore">{still["text/html"]}'
        "<p><small>This is a still. Run the cell to bring it to life.</small></p></div>"
    )
    emit({**still, "text/html": _HIDE_A_DEAD_WIDGET + markup})
    display.display(widget)  # its own bundle has what Colab and each version of ipywidgets need
