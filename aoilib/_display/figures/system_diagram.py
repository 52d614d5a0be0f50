"""Draws a system: its sources, waiting room, server and monitor."""

from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from ..colours import source_colour
from ..saving import Destination
from .rendering import INK, canvas, plain

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def system(*, sources: int, places: int | None, rule: str = "", save: Destination = None) -> None:
    """Show sources, a waiting room of so many ``places`` (None for no limit), a server and a monitor."""
    if not 1 <= sources <= 4 or not 0 <= (places or 0) <= 4:
        raise ValueError(f"a diagram has room for 1 to 4 sources and up to 4 places, got {sources} and {places}")
    room = {None: "an unlimited waiting room", 0: "no waiting room", 1: "one waiting place"}.get(
        places, f"{places} waiting places"
    )
    senders = f"{sources} sources send" if sources > 1 else "A source sends"
    alt = f"{senders} packets to one server with {room}, and on to a monitor. {rule}"
    top = max(0.3 * sources, 0.45)
    with canvas(alt.strip(), height=2 * top * 0.9 + 0.65, save=save) as axes:
        axes.set(xlim=(0, 5.6), ylim=(-top - 0.6, top + 0.05), aspect="equal")
        axes.axis("off")
        boxes = 4 if places is None else places
        entrance = 3.3 - 0.3 * boxes
        for k in range(sources):
            y = 0.3 * (sources - 1) - 0.6 * k
            axes.add_patch(
                Rectangle((0.03, y - 0.2), 1.0, 0.4, fill=False, edgecolor=source_colour(k + 1), linewidth=1.8)
            )
            axes.text(0.53, y, f"source {k + 1}", ha="center", va="center")
            _arrow(axes, (1.05, y), (entrance - 0.03, y / 4))
            axes.text(1.4, y + (0.08 if y >= 0 else -0.22), "λ" + str(k + 1).translate(_SUBSCRIPTS) * (sources > 1))
        for k in range(boxes):
            line = "dotted" if places is None and k == 0 else "solid"
            axes.add_patch(Rectangle((entrance + 0.3 * k, -0.25), 0.3, 0.5, fill=False, edgecolor=INK, linestyle=line))
        axes.add_patch(Circle((3.7, 0), 0.4, fill=False, edgecolor=INK, linewidth=1.5))
        axes.text(3.7, 0, "server", ha="center", va="center")
        _arrow(axes, (4.12, 0), (4.58, 0))
        axes.add_patch(Rectangle((4.6, -0.25), 0.97, 0.5, fill=False, edgecolor=INK, linewidth=1.5))
        axes.text(5.08, 0, "monitor", ha="center", va="center")
        axes.text(2.8, -top - 0.35, plain(rule), ha="center", va="center", style="italic", size=10)


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0})
