import numpy as np
import pytest

import aoilib as aoi
from aoilib import show
from aoilib._display.figures import rendering

SENT = np.delete(np.arange(10**6), slice(400_000, 400_099))  # one tooth climbs to 102, and the rest from 2 to 3
LONG = aoi.Trace(SENT, SENT + 2)


@pytest.fixture
def draw(monkeypatch):
    figures = []
    monkeypatch.setattr(rendering, "show_figure", lambda figure, *_: figures.append(figure))

    def axes_of(trace, **options):
        show.sawtooth(trace, alt="A log.", **options)
        return figures[-1].axes[0]

    return axes_of


def test_a_long_log_is_a_small_envelope_that_shows_an_outage(draw):
    axes = draw(LONG)
    highest, edges, lowest = axes.patches[0].get_data()
    assert (lowest == 2).all()
    assert highest.max() == 102
    assert edges[highest.argmax()] <= 400_101 <= edges[highest.argmax() + 1]
    assert np.count_nonzero(highest != 3) <= 2
    assert len(rendering.as_html([axes.figure], "A log.")) < 100_000


def test_columns_with_no_delivery_follow_the_climb(draw):
    highest, edges, lowest = draw(aoi.Trace([*range(1000), 10**4], [*range(1000), 10**4])).patches[0].get_data()
    assert lowest[100:-1] == pytest.approx(edges[100:-2] - 999)
    assert highest[100:] == pytest.approx(edges[101:] - 999)


def test_a_window_shows_its_teeth(draw):
    age, peaks, _ = draw(LONG, window=(400_050, 400_101.5)).lines
    assert age.get_xydata().tolist() == [[400_050, 51], [400_101, 102], [400_101, 2], [400_101.5, 2.5]]
    assert peaks.get_xydata().tolist() == [[400_101, 102]]


@pytest.mark.parametrize("window", [(5, 1), (2e6, 3e6), 5, (1, None), "soon"])
def test_a_bad_window(window):
    with pytest.raises((TypeError, ValueError), match="window must"):
        show.sawtooth(LONG, alt="A log.", window=window)
