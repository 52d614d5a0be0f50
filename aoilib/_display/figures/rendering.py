"""Turns matplotlib figures into pictures that suit a light page, a dark page and print.

Figures are drawn in one special ink on nothing. In the SVG that ink becomes ``currentColor``,
so it follows the text of whatever page holds it. A notebook gets a PNG instead, because one that
is not trusted loses its SVG.
"""

import base64
import io
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from html import escape
from pathlib import Path
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..colours import PALETTE
from ..output import emit, is_static
from ..saving import Destination, destination

INK = "#1a1b1c"

_DPI = 170
_IN_A_DARK_LAB = (
    '<style>[data-jp-theme-light="false"] .aoi-picture { filter: invert(0.933) hue-rotate(180deg); }</style>'
)

_STYLE: Any = {
    "font.size": 11,
    "axes.titlesize": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.alpha": 0.15,
    "lines.linewidth": 1.9,
    "svg.fonttype": "path",
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color", "grid.color"), INK
    ),
}


def house_style() -> AbstractContextManager[None]:
    return mpl.rc_context(_STYLE)


def plain(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def require_alt(alt: object) -> str:
    if not isinstance(alt, str) or not alt.strip():
        raise ValueError(f"alt must be a sentence that describes the figure to someone who cannot see it, got {alt!r}")
    return alt


@contextmanager
def canvas(alt: str, *, width: float = 5.2, height: float = 3.2, save: Destination = None) -> Iterator[Axes]:
    """Matplotlib axes to draw on freely, shown at the end of the ``with`` block.

    Colours "C0", "C1", ... suit both themes, and so does ``INK``. The first three stand for sources 1 to 3.
    """
    require_alt(alt)
    file = destination(save)
    with house_style():
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure.add_subplot()
        show_figure(figure, alt, file)


def show_figure(whole: Figure, alt: str, file: Path | None, panels: Sequence[Figure] = (), note: str = "") -> None:
    """A page gets the ``panels`` of a figure that has them, so that it can wrap them."""
    write(whole, file)
    caption = f'<p class="tex2jax_ignore mathjax_ignore">{escape(note)}</p>' if note else ""
    still = picture(whole, alt, panels)
    emit({**still, "text/plain": f"[Figure: {alt}]", "text/html": still["text/html"] + caption})


def picture(whole: Figure, alt: str, on_a_page: Sequence[Figure] = ()) -> dict[str, str]:
    """The figure by MIME type. A static page gets the figures ``on_a_page`` in its place, if there are any."""
    if is_static():
        return {"text/html": as_html(on_a_page or [whole], alt), "image/png": as_png(whole)}
    png = as_png(whole)
    # Front ends prefer HTML to the bare image, which has nowhere to put its description.
    image = (
        f'<img class="aoi-picture" src="data:image/png;base64,{png}" alt="{escape(alt)}" '
        f'width="{whole.get_figwidth() * 100:.0f}" style="max-width:100%;height:auto">'
    )
    return {"image/png": png, "text/html": _IN_A_DARK_LAB + image}


def as_html(figures: Sequence[Figure], alt: str) -> str:
    """Panels side by side, or one under another where the page is narrow."""
    panels = "".join(_svg(figure, share=len(figures) > 1) for figure in figures)
    style = "display:flex;flex-wrap:wrap;justify-content:center;align-items:flex-end;gap:.5em"
    return f'<div class="aoi-figure" role="img" aria-label="{escape(alt)}" style="{style}">{panels}</div>'


def as_png(figure: Figure) -> str:
    """On white, in base 64. The figure keeps that colour, and the resolution."""
    figure.set(dpi=_DPI, facecolor="white")
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    # The stated resolution sets the size in the PDF.
    Image.frombytes("RGBA", size, pixels).convert("RGB").save(buffer := io.BytesIO(), format="png", dpi=(200, 200))
    return base64.b64encode(buffer.getvalue()).decode()


def write(figure: Figure, file: Path | None) -> None:
    """Save the figure on white, if there is a file to save it to."""
    if file is not None:
        figure.savefig(file, dpi=200, facecolor="white")


def _svg(figure: Figure, share: bool) -> str:
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(buffer := io.StringIO(), format="svg", transparent=True, metadata=no_metadata)
    text = buffer.getvalue()
    text = text[text.index("<svg") :].replace(INK, "currentColor")
    # In a page, the SVG's style sheet would apply to everything, and its ids must be unique.
    text = re.sub(r"<style.*?</style>|<!--.*?-->", "", text, flags=re.DOTALL)
    text = re.sub(r'(\bid="|href="#|url\(#)', rf"\1f{uuid.uuid4().hex[:8]}-", text)
    text = re.sub(r"\s+", " ", re.sub(r"(?<=[ \"]\d)(\d*\.\d{3})\d+(?=[ \"])", r"\1", text))
    size = "flex:1 1 300px;min-width:0;" if share else "width:100%;"
    style = f"{size}max-width:{figure.get_figwidth() * (100 if share else 112):.0f}px;height:auto;stroke-linejoin:round"
    return re.sub(r'width="[^"]*" height="[^"]*"', f'aria-hidden="true" style="{style}"', text, count=1)
