"""The pictures that stand for an explorer and a player in print."""

import numpy as np
import pytest
from examples import exponential

import aoilib as aoi
from aoilib import show
from aoilib._display import output
from aoilib._display.figures import rendering
from aoilib._display.player import moments


@pytest.fixture
def printed(monkeypatch):
    """The figures that the book's build would put in the PDF."""
    figures = []
    monkeypatch.setenv(output.STATIC_FLAG, "1")
    monkeypatch.setattr(rendering, "as_png", lambda figure: figures.append(figure) or "")
    monkeypatch.setattr(rendering, "as_html", lambda *_: "")
    return figures


def line(slope, sign):
    if slope == 9:
        raise ValueError("too steep")
    return show.Plot("x", "y", note=f"It ends at {sign * slope}.").curve("line", [0, 1], [0, sign * slope])


def explore(**options):
    slope, sign = show.Slider("Slope", [1, 2, 3, 9], start=2), show.Slider("Way", {"up": 1, "down": -1})
    show.explorer(line, slope=slope, sign=sign, alt="A line.", **options)


def test_an_explorer_prints_each_of_its_stills_with_its_setting(printed):
    explore(stills=[{"slope": 3}, {"sign": "down"}])
    explore()
    panels = [panel for figure in printed for panel in figure.subfigs]
    assert [[text.get_text() for text in panel.texts] for panel in panels] == [
        ["Slope: 3\nWay: up", "It ends at 3."],
        ["Slope: 2\nWay: down", "It ends at -2."],
        ["Slope: 2\nWay: up", "It ends at 2."],
    ]
    assert [panel.axes[0].lines[0].get_ydata()[-1] for panel in panels] == [3, -2, 2]


@pytest.mark.parametrize(
    ("stills", "error", "message"),
    [
        ({"slope": 1}, TypeError, "stills must be a list of dicts"),
        ([1, 2], TypeError, "stills must be a list of dicts"),
        ([], ValueError, "stills must have 1 to 4"),
        ([{}] * 5, ValueError, "stills must have 1 to 4"),
        ([{"load": 1}], ValueError, "stills must name sliders among"),
        ([{"slope": 4}], ValueError, "slope in stills must be one of"),
        ([{"slope": 9}], ValueError, "stills must be settings that have a plot.*Too steep"),
    ],
)
@pytest.mark.usefixtures("printed")
def test_bad_stills_are_refused(stills, error, message):
    with pytest.raises(error, match=message):
        explore(stills=stills)


def test_a_view_may_have_an_argument_called_stills(printed):
    show.explorer(lambda stills: line(stills, 1), stills=show.Slider("Slope", [3, 4]), alt="A line.")
    assert printed[0].axes[0].lines[0].get_ydata()[-1] == 3


def test_a_short_logarithmic_axis_has_several_numbers(printed):
    show.figure(show.Plot("x", "y", ylim=(1.5, 40), logy=True).curve("line", [0, 1], [2, 30]), alt="A line.")
    labels = printed[0].axes[0].get_yticklabels()
    assert [label.get_text() for label in labels if 1.5 < label.get_position()[1] < 40] == ["2", "5", "10", "20"]


def test_a_log_names_its_unit(printed):
    log = aoi.Trace([0, 2, 5], [1, 4, 6])
    show.sawtooth(log, alt="Two teeth.", unit="ms")
    assert (printed[0].axes[0].get_xlabel(), printed[0].axes[0].get_ylabel()) == ("time, in ms", "age, in ms")
    with pytest.raises(TypeError, match="unit must be text"):
        show.sawtooth(log, alt="Two teeth.", unit=1000)


def test_the_moments_of_a_run_worked_by_hand():
    """Packets come at 0, 1, 2 and 3, each needs 2.5, and the newest waits."""
    system = aoi.System([aoi.Periodic(1)], aoi.Deterministic(2.5), aoi.LCFS(preemptive=False))
    assert moments.moments_of(aoi.sample_path(system, 4, seed=1)) == [
        (0, 0, moments.STARTS, 0, []),
        (1, 1, moments.WAITS, 0, [1]),
        (2, 2, moments.REPLACES, 0, [2]),
        (2.5, 0, moments.DELIVERED, 2, []),
        (3, 3, moments.WAITS, 2, [3]),
        (5, 2, moments.DELIVERED, 3, []),
        (7.5, 3, moments.DELIVERED, None, []),
    ]


def test_the_highlights_are_in_order_and_show_a_loss_and_a_drop():
    run = aoi.sample_path(aoi.System([2], aoi.Exponential(1), aoi.FCFS(capacity=1), 0.5), 30, seed=1)
    chosen = moments.highlights(moments.moments_of(run), 4)
    assert (np.diff([moment.time for moment in chosen]) > 0).all()
    assert {moments.LOST, moments.DELIVERED, moments.DROPPED} <= {moment.fate for moment in chosen}


def test_a_players_frames_show_the_age_that_the_run_had_reached(printed):
    system = exponential([2], aoi.LCFS(preemptive=True))
    show.player(system, views=["queue", "sawtooth", "tooth"])
    run = aoi.sample_path(system, 24, seed=1)
    ends = [axes.lines[0].get_xydata()[-1] for axes in printed[0].axes if axes.get_ylabel() == "age"]
    assert len({time for time, _ in ends}) == 4
    for time, age in ends:
        assert age == pytest.approx(time - run.generated[run.delivered <= time].max(initial=0))


def test_a_players_title_may_have_letters_that_the_still_lacks(capsys):
    show.player(exponential([1], aoi.LCFS()), title="情報の鮮度", views=["queue"])
    assert "[Player: " in capsys.readouterr().out
