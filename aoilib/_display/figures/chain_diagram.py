"""Draws the Markov chain of an SHS, or any other small graph with labelled arrows."""

from collections import defaultdict
from collections.abc import Container, Hashable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from matplotlib.path import Path

from ..._exact.shs import SHS, table_in
from ..._model.numbers import Floats
from ..colours import source_colour
from ..saving import Destination
from .rendering import INK, canvas, plain

MAX_STATES = 16

_RADIUS = 0.2  # in units of the distance between neighbouring states
_INCHES = 1.45

Positions = Mapping[Any, tuple[float, float]]


def chain(shs: SHS, *, positions: Positions | None = None, alt: str | None = None, save: Destination = None) -> None:
    """Show the states and the rates between them. Moves that lower the age are in colour."""
    transitions, _ = table_in(shs)
    labels: dict[tuple[Hashable, Hashable], list[str]] = defaultdict(list)
    for origin, target, rate, _ in transitions:
        labels[origin, target].append(_maths(rate))
    deliveries = {(t.origin, t.target) for t in transitions if t.reset[0] != 0}
    names = ", ".join(map(str, shs.states))
    described = alt or f"A Markov chain with the states {names}. Each arrow is a transition, marked with its rate."
    _draw({pair: ", ".join(texts) for pair, texts in labels.items()}, deliveries, positions, described, save)


def graph(
    edges: Mapping[tuple[Any, Any], Any], *, alt: str, positions: Positions | None = None, save: Destination = None
) -> None:
    """Show a directed graph, given as {(origin, target): a number or a SymPy expression}."""
    _draw({pair: _maths(weight) for pair, weight in edges.items()}, set(), positions, alt, save)


def _maths(value: Any) -> str:
    return f"${sp.latex(value)}$" if isinstance(value, sp.Expr) else f"{value:.3g}"


def _draw(
    labels: Mapping[tuple[Any, Any], str], marked: set[Any], positions: Positions | None, alt: str, save: Destination
) -> None:
    states = list(dict.fromkeys(state for pair in labels for state in pair))
    if len(states) > MAX_STATES:
        raise ValueError(f"a diagram can show at most {MAX_STATES} states, and this one has {len(states):,}")
    if positions is not None and (missing := [state for state in states if state not in positions]):
        raise ValueError(f"positions must place every state, but lacks {missing}")
    place = {state: np.array(spot, dtype=float) for state, spot in (positions or in_columns(states, labels)).items()}
    spots = np.array(list(place.values()))
    outward = {state: _away(state, place, labels) for state in states}
    reach = [place[q] + outward[q] * 0.62 + side for q in states if (q, q) in labels for side in (-0.14, 0.14)]
    corners = np.vstack([spots - 0.34, spots + 0.34, *reach])
    low, high = corners.min(axis=0), corners.max(axis=0)
    width, height = (high - low) * _INCHES
    with canvas(alt, width=width, height=height, save=save) as axes:
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.axis("off")
        for state in states:
            axes.add_patch(Circle(tuple(place[state]), _RADIUS, fill=False, edgecolor=INK, linewidth=1.8))
            axes.text(
                place[state][0],
                place[state][1],
                plain(str(state)),
                ha="center",
                va="center",
                size=12 if len(str(state)) < 5 else 10,
            )
        taken: list[Floats] = []
        curves = {pair: _curve(*pair, place, outward, labels) for pair in labels}
        for pair, text in labels.items():
            others = np.vstack([spots, *(curve for other, curve in curves.items() if other != pair)])
            taken.append(
                _arrow(
                    axes,
                    curves[pair],
                    text,
                    source_colour(1) if pair in marked else INK,
                    pair[0] == pair[1],
                    others,
                    taken,
                )
            )


def in_columns(states: list[Any], arrows: Container[tuple[Any, Any]]) -> dict[Any, tuple[float, float]]:
    """Columns by the number of moves from the first state."""
    columns = [states[:1]]
    while left := [state for state in states if not any(state in column for column in columns)]:
        following = [target for origin in columns[-1] for target in left if (origin, target) in arrows]
        columns.append(list(dict.fromkeys(following)) or left[:1])
    spread = 1.2 if len(columns) <= 3 else 1.0
    return {
        state: (spread * x, 1.1 * ((len(column) - 1) / 2 - y))
        for x, column in enumerate(columns)
        for y, state in enumerate(column)
    }


def _away(state: Any, place: Mapping[Any, Floats], labels: Mapping[tuple[Any, Any], str]) -> Floats:
    """The direction with most room for a loop, with a slight preference for the vertical."""
    neighbours = {end for pair in labels if state in pair for end in pair} - {state}
    near = [
        other for other in place if other != state and (other in neighbours or _distance(place, state, other) < 1.2)
    ]
    towards = np.array([(place[other] - place[state]) / _distance(place, state, other) for other in near]).reshape(
        -1, 2
    )
    angles = np.pi / 2 + np.arange(8) * np.pi / 4
    options = np.column_stack([np.cos(angles), np.sin(angles)])
    crowding = np.maximum((options @ towards.T).max(axis=1, initial=-1), 0.45) - 0.1 * np.abs(options[:, 1])
    return np.asarray(options[crowding.round(6).argmin()])


def _distance(place: Mapping[Any, Floats], first: Any, second: Any) -> float:
    return float(np.linalg.norm(place[first] - place[second]))


def _curve(
    origin: Any, target: Any, place: Mapping[Any, Floats], outward: Mapping[Any, Floats], labels: Mapping[Any, str]
) -> Floats:
    """Points along an arrow, from the rim of one state to the rim of the other."""
    start, end = place[origin], place[target]
    t = np.linspace(0, 1, 120)[:, None]
    if origin == target:
        angle = np.arctan2(-outward[origin][1], -outward[origin][0]) - 2 * np.pi * t
        points = start + outward[origin] * 0.29 + 0.14 * np.hstack([np.cos(angle), np.sin(angle)])
    else:
        line = start + t * (end - start)
        blocked = any(
            np.linalg.norm(line - spot, axis=1).min() < 1.2 * _RADIUS
            for q, spot in place.items()
            if q not in (origin, target)
        )
        bend = 0.34 if blocked else 0.11 * ((target, origin) in labels)
        left = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        points = line + 4 * t * (1 - t) * bend * left
    clear = np.minimum(np.linalg.norm(points - start, axis=1), np.linalg.norm(points - end, axis=1)) > _RADIUS + 0.01
    return np.asarray(points[clear])


def _arrow(
    axes: Axes, points: Floats, text: str, colour: str, is_loop: bool, others: Floats, taken: list[Floats]
) -> Floats:
    """Draw the arrow, put its label where there is most room, and return that spot."""
    axes.add_patch(FancyArrowPatch(path=Path(points), arrowstyle="-", color=colour, linewidth=1.2, fill=False))
    head = FancyArrowPatch(
        tuple(points[-6]), tuple(points[-1]), arrowstyle="-|>", mutation_scale=13, shrinkA=0, shrinkB=0
    )
    head.set_color(colour)
    axes.add_patch(head)
    candidates = []
    for share in (0.5,) if is_loop else (0.5, 0.35, 0.2, 0.65):
        k = int(share * len(points))
        along = points[k + 1] - points[k - 1]
        normal = np.array([-along[1], along[0]]) / np.linalg.norm(along)
        offset = normal * (0.11 + 0.02 * abs(normal[0]) * len(text.replace("\\lambda", "l")) ** 0.5)
        candidates += [points[k] + offset] if is_loop else [points[k] + offset, points[k] - offset]
    obstacles = np.vstack([others, *taken])
    spot = max(candidates, key=lambda point: min(float(np.linalg.norm(obstacles - point, axis=1).min()), 0.2))
    axes.text(spot[0], spot[1], text, ha="center", va="center", color=colour, size=12)
    return np.asarray(spot)
