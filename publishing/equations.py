"""Numbered equations: links each mention of one, and insists that each is the very TeX that a cell checked.

A chapter writes ``\\tag{4.2}`` in the equation and a plain "(4.2)" in its text, so that the
numbers are the same in a notebook, where Sphinx does not run.
"""

import html
import json
import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

_TAG = re.compile(r"\s*\\tag\{([^}]*)\}")
_MENTION = re.compile(r"\(([1-9]\d?\.[1-9]\d?)\)")
_RECORD = re.compile(r'data-equations="([^"]*)"')
_NOT_PROSE = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.raw, nodes.reference, nodes.title)

_logger = logging.getLogger(__name__)


def connect(app: Sphinx) -> None:
    app.connect("doctree-read", _number)
    app.connect("doctree-read", _link)
    app.add_post_transform(_SetNumbers)


def _label(number: str) -> str:
    return f"eq-{number.replace('.', '-')}"


def _number(app: Sphinx, doctree: nodes.document) -> None:
    checked: dict[str, list[str | None]] = {}
    for output in doctree.findall(nodes.raw):
        for record in _RECORD.findall(output.astext()):
            for number, tex in json.loads(html.unescape(record)).items():
                checked.setdefault(number, []).append(tex and "".join(tex.split()))
    labels = app.env.domaindata["std"]["anonlabels"]
    for block in doctree.findall(nodes.math_block):
        if not (tag := _TAG.search(tex := block.astext())):
            continue
        number, label = tag[1], _label(tag[1])
        if label in labels:
            _logger.warning(f"there are two equations ({number})", location=block)
        versions = checked.pop(number, [])
        if not versions or any(version not in (None, "".join(tex.split())) for version in versions):
            _logger.warning(f"equation ({number}) is not the TeX that a Derivation on its page checks", location=block)
        labels[label] = app.env.docname, label
        block["aoilib_number"] = number
        block.children[:] = []
        block += nodes.Text(_TAG.sub("", tex).strip())
    for number in checked:
        _logger.warning(f"equation ({number}) is checked, but not displayed", location=app.env.docname)


def _link(app: Sphinx, doctree: nodes.document) -> None:
    for text in list(doctree.findall(nodes.Text)):
        parent = text.parent
        if (
            not _MENTION.search(text)
            or isinstance(parent, _NOT_PROSE)
            or isinstance(parent.parent, addnodes.pending_xref)
        ):
            continue
        pieces: list[nodes.Node] = []
        for k, piece in enumerate(_MENTION.split(text)):
            if k % 2 == 0:
                pieces.append(nodes.Text(piece))
                continue
            target = {"refdomain": "std", "reftype": "ref", "reftarget": _label(piece), "refdoc": app.env.docname}
            pieces.append(
                addnodes.pending_xref("", nodes.inline("", f"({piece})"), refexplicit=True, refwarn=True, **target)
            )
        position = next(k for k, child in enumerate(parent.children) if child is text)
        parent[position : position + 1] = pieces


class _SetNumbers(SphinxPostTransform):
    """On a page the number stands outside the formula, so that it can drop below one that fills the line."""

    default_priority = 700

    def run(self, **_: Any) -> None:
        for block in list(self.document.findall(nodes.math_block)):
            if not (number := block.get("aoilib_number")):
                continue
            if self.app.builder.format == "html":
                shown = nodes.raw("", f'<span class="aoi-number">({html.escape(number)})</span>', format="html")
                block.replace_self(
                    nodes.container("", block.deepcopy(), shown, classes=["aoi-equation"], ids=[_label(number)])
                )
            else:
                name = self.env.domaindata["std"]["anonlabels"][_label(number)][0]
                tex = rf"\begin{{equation}}\begin{{split}}{block.astext()}\end{{split}}\tag{{{number}}}"
                block.replace_self(
                    nodes.raw(
                        "", rf"{tex}\label{{\detokenize{{{name}:{_label(number)}}}}}\end{{equation}}", format="latex"
                    )
                )
