"""Turns Markdown with TeX into HTML with MathML, which needs no script. Anyone's text stays text."""

import html
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_ATTRIBUTES = {
    "display",
    "displaystyle",
    "mathvariant",
    "stretchy",
    "fence",
    "form",
    "accent",
    "linethickness",
    "width",
}


def typeset(text: str) -> str:
    return str(_MARKDOWN.render(text))


def typeset_line(text: str) -> str:
    return str(_MARKDOWN.renderInline(text))


def _maths(tex: str, options: dict[str, Any]) -> str:
    try:
        return _serialised(convert_to_element(tex, display="block" if options["display_mode"] else "inline"))
    except Exception:  # the converter's errors have no common class
        return f"<code>{html.escape(tex)}</code>"


def _serialised(element: Element) -> str:
    """The converter's own output would let markup through ``\\text``, and links through ``\\href``."""
    kept = "".join(f' {key}="{html.escape(value)}"' for key, value in element.attrib.items() if key in _ATTRIBUTES)
    inside = html.escape(html.unescape(element.text or "")) + "".join(map(_serialised, element))
    return f"<{element.tag}{kept}>{inside}</{element.tag}>"


_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .disable(["image", "link", "autolink", "reference"])
    .use(dollarmath_plugin, renderer=_maths, allow_labels=False, double_inline=True)
)
