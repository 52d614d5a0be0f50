import numpy as np

import aoilib as aoi
from aoilib import show
from aoilib._display.figures import sawtooth_drawing


def test_a_path_draws_each_age_to_the_last_delivery_of_any_source(monkeypatch):
    figures = []
    monkeypatch.setattr(sawtooth_drawing, "show_figures", lambda drawn, alt: figures.extend(drawn))
    run = aoi.sample_path(aoi.System([1, 1], aoi.Deterministic(0.5), aoi.FCFS(capacity=2)), 20, seed=1)
    show.path(run, alt="A short run.")
    end = np.nanmax(run.delivered)
    newest = [run.generated[(run.source == source) & (run.delivered <= end)].max() for source in (1, 2)]
    last_corners = [line.get_xydata()[-1] for line in figures[0].axes[1].lines]
    np.testing.assert_allclose(last_corners, [(end, end - stamp) for stamp in newest])
