import numpy as np
import pytest
from examples import NEWEST_FIRST, exponential
from matplotlib.colors import to_hex

import aoilib as aoi
from aoilib import show
from aoilib._display.colours import source_colour
from aoilib._display.figures.plot import series_of
from aoilib._display.figures.sawtooth_drawing import draw_path


def test_a_path_draws_each_age_to_the_last_delivery_of_any_source():
    run = aoi.sample_path(aoi.System([1, 1], aoi.Deterministic(0.5), aoi.FCFS(capacity=2)), 20, seed=1)
    end = np.nanmax(run.delivered)
    newest = [run.generated[(run.source == source) & (run.delivered <= end)].max() for source in (1, 2)]
    last_corners = [line.get_xydata()[-1] for line in draw_path(run).axes[1].lines]
    np.testing.assert_allclose(last_corners, [(end, end - stamp) for stamp in newest])


@pytest.mark.parametrize(
    ("policy", "later"),
    [(aoi.FCFS(2), 0), (aoi.ProbabilisticPreemption(0), 0), (aoi.LCFS(True), 1), (aoi.LCFS(False), 1)],
    ids=repr,
)
def test_a_cross_stands_where_its_packet_was_dropped_or_replaced(policy, later):
    """These policies drop a packet on its own arrival, or on the next one."""
    run = aoi.sample_path(exponential([1.5, 1.5], policy), 60, seed=1)
    lines = draw_path(run).axes[0].lines
    crosses = {int(row): time for line in lines if line.get_marker() == "x" for time, row in line.get_xydata()}
    lost = np.flatnonzero(np.isnan(run.delivered))
    assert len(lost) > 10
    assert crosses == {k + 1: run.generated[k + later] for k in lost}


def test_a_packet_that_is_pushed_back_is_dropped_when_it_falls_off_the_end():
    run = aoi.sample_path(aoi.System([5], aoi.Deterministic(100), NEWEST_FIRST), 6, seed=1)
    (crosses,) = (line for line in draw_path(run).axes[0].lines if line.get_marker() == "x" and len(line.get_xdata()))
    np.testing.assert_array_equal(crosses.get_xdata(), run.generated[2:])


def test_a_sources_colour_means_that_source_and_nothing_else():
    plot = show.Plot("x", "y")
    for name in "abcdefghij":
        plot.curve(name, [0, 1], [0, 1])
    *others, second = series_of(plot.curve("second", [0, 1], [0, 1], source=2), None)
    assert not {one.colour for one in others} & {source_colour(source) for source in (1, 2, 3)}
    (age,) = draw_path(aoi.sample_path(exponential([0, 1], aoi.LCFS()), 20, seed=1)).axes[1].lines
    assert to_hex(age.get_color()) == second.colour == source_colour(2)


def line(slope=1):
    return show.Plot("x", "y").curve("line", [0, 1], [0, slope])


def on_a_canvas(**save):
    with show.canvas("A dot.", **save) as axes:
        axes.plot([0], [0], "o")


FIGURES = {
    "figure": lambda **save: show.figure(line(), alt="A line.", **save),
    "panels": lambda **save: show.figure(line(), line(), line(), alt="Three lines.", **save),
    "explorer": lambda **save: show.explorer(line, slope=show.Slider("Slope", [1, 2]), alt="A line.", **save),
    "path": lambda **save: show.path(aoi.sample_path(exponential([1], aoi.LCFS()), seed=1), alt="A path.", **save),
    "sawtooth": lambda **save: show.sawtooth(aoi.Trace([0, 2, 5], [1, 4, 6]), alt="Two teeth.", **save),
    "system": lambda **save: show.system(sources=2, places=1, **save),
    "chain": lambda **save: show.chain(aoi.SHS([(0, 1, 1, "x0 0"), (1, 0, 1, "x1 0")]), **save),
    "graph": lambda **save: show.graph({(0, 1): 0.5}, alt="An arrow.", **save),
    "canvas": on_a_canvas,
}


@pytest.mark.parametrize("kind", FIGURES)
def test_every_figure_can_be_saved(kind, tmp_path):
    for name, mark in [("a.png", b"\x89PNG"), ("a.SVG", b"<svg"), ("a.pdf", b"%PDF")]:
        FIGURES[kind](save=tmp_path / name)
        assert mark in (tmp_path / name).read_bytes()[:300]
    for bad, message in [("a.jpg", "ends in .png or .svg or .pdf"), ("no/a.png", "does not exist")]:
        with pytest.raises(ValueError, match=message):
            FIGURES[kind](save=str(tmp_path / bad))
    with pytest.raises(TypeError, match="save must be a file name"):
        FIGURES[kind](save=True)
