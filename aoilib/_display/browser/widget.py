"""A part in a running notebook, as an ipywidget."""

from typing import Any

import anywidget
import traitlets

from .bundle import script, style
from .part import Responder


class PartWidget(anywidget.AnyWidget):
    _esm = f"export default {{ render: {script()}.render }};\n"
    _css = style()

    kind = traitlets.Unicode().tag(sync=True)
    data = traitlets.Dict().tag(sync=True)


def view_of(kind: str, data: dict[str, Any], respond: Responder | None) -> dict[str, Any]:
    """The entry of a MIME bundle that shows a new widget."""
    widget = PartWidget(kind=kind, data=data)

    def answer(_: object, request: Any, buffers: object) -> None:
        for reply in respond(request) if respond else ():
            widget.send(reply)

    widget.on_msg(answer)
    view = {"version_major": 2, "version_minor": 1, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}
