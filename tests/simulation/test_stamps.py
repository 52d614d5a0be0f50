"""Stamps keep their digits, and those that cannot mean what they say give a warning."""

import numpy as np
import pandas as pd
import pytest

import aoilib as aoi

RNG = np.random.default_rng(1)
SENT = 500 * np.arange(5000) + RNG.integers(0, 20, 5000)  # in milliseconds
RECEIVED = SENT + RNG.integers(20, 700, 5000)
EPOCH = 1_415_625_340_000


@pytest.mark.parametrize("kind", [aoi.Trace.age, aoi.Trace.peak_age])
@pytest.mark.parametrize(
    ("start", "offset", "form"),
    [
        (0, 900_000, np.asarray),
        (0, EPOCH, np.asarray),
        (0, EPOCH, np.float64),
        (EPOCH, EPOCH, np.ndarray.tolist),
        (EPOCH // 1000, EPOCH, np.asarray),  # the sizes, but not the spans, of seconds beside milliseconds
        (0, EPOCH * 10**6, np.asarray),
        (0, EPOCH * 10**6, lambda column: pd.Series(column, dtype="Int64")),
        (0, EPOCH * 10**6, lambda column: column.astype(np.uint64)),
    ],
)
def test_a_clock_offset_moves_the_ages_and_nothing_else(kind, start, offset, form):
    plain, moved = kind(aoi.Trace(SENT, RECEIVED)), kind(aoi.Trace(form(SENT + start), form(RECEIVED + start + offset)))
    pairs = [(plain.std(), moved.std(), 0), (plain.var(), moved.var(), 0)]
    pairs += [(plain.mean(), moved.mean(), offset), (plain.ppf(0.9), moved.ppf(0.9), offset)]
    pairs += [(plain.sf(768), moved.sf(768 + offset), 0)] * (offset < 2**53)
    for before, after, shift in pairs:
        assert after.value - shift == pytest.approx(before.value, rel=1e-11, abs=np.spacing(float(shift)))
        assert after.stderr == pytest.approx(before.stderr, rel=1e-8)
        assert 0 < after.stderr < np.inf


def test_a_sensor_whose_date_was_never_set():
    sent, received = SENT.astype("datetime64[ns]"), RECEIVED.astype("datetime64[ns]") + np.timedelta64(20_000, "D")
    assert aoi.Trace(sent, received).age().std().value * 1e9 == pytest.approx(
        aoi.Trace(SENT, RECEIVED).age().std().value
    )


@pytest.mark.parametrize("form", [np.array, lambda column: column, lambda column: [v + 2**70 for v in column]])
def test_nanoseconds_survive_a_log_of_several_years(form):
    sent = [0, 10**17 + 1, 10**17 + 4]
    assert aoi.Trace(form(sent), form([v + 2 for v in sent])).peak_age().ppf(0.5).value == 5


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("form", [np.asarray, np.float64, np.int64, np.ndarray.tolist, list, pd.Series, pd.array])
def test_epoch_stamps_that_were_float32(unit, form):
    with pytest.warns(aoi.AccuracyWarning, match="float32"):
        aoi.Trace(*(form(np.float32((column + EPOCH) / unit)) for column in (SENT, RECEIVED)))


def test_other_coarse_stamps():
    with pytest.warns(aoi.AccuracyWarning, match="float32"):
        aoi.Trace(np.float32(0.1 * np.arange(10**6)), np.float32(0.1 * np.arange(10**6) + 0.03))
    with pytest.warns(aoi.AccuracyWarning, match="float64.*steps of 256"):
        aoi.Trace(SENT + 1.7e18, RECEIVED + 1.7e18)
    with pytest.warns(aoi.AccuracyWarning, match="float16"):
        aoi.Trace(np.float16(SENT / 1000), np.float16(RECEIVED / 1000))
    with pytest.warns(aoi.AccuracyWarning, match="clock is too coarse"):
        aoi.Trace(SENT // 10_000, RECEIVED // 10_000)
    with pytest.raises(ValueError, match=r"precedes.*generated.*float32"):
        aoi.Trace(np.float32(SENT + EPOCH), RECEIVED + EPOCH)


@pytest.mark.parametrize(("start", "count"), [(EPOCH, 5000), (EPOCH, 3), (0, 5000)])
@pytest.mark.parametrize(("factor", "unit"), [(10**3, "milli"), (10**6, "micro"), (10**9, "nano")])
def test_columns_in_different_units(start, count, factor, unit):
    sent, received = (SENT[:count] + start) / 1000, (RECEIVED[:count] + start) / 1000
    with pytest.warns(aoi.AccuracyWarning, match=f"different units: delivered.*{unit}seconds"):
        aoi.Trace(sent, received * factor)
    with pytest.raises(ValueError, match=f"precedes.*different units: generated.*{unit}seconds"):
        aoi.Trace(sent * factor, received)


@pytest.mark.parametrize(
    ("sent", "received"),
    [
        (np.float32([0, 2, 5]), np.float32([1, 4, 6])),
        (np.float32(SENT / 1000), np.float32(RECEIVED / 1000)),
        ([0, 2e9, 5e9], [1e9, 4e9, 6e9]),
        ([0, 1, 2], [1000, 2000, 3000]),
        (np.arange(1e6), np.arange(1e6) + 0.5),
        (1024 * np.arange(1e6), 1024 * np.arange(1e6) + 512),
        (1e6 + np.arange(1e3), 1e6 + np.arange(1e3) + 0.5),
        (np.arange(200) / 2, np.arange(200) / 2 + 0.25),
        (1e7 + np.arange(1e3), 1e7 + np.arange(1e3) + 1),
        (86400 * np.arange(20_000, 20_100), 86400 * np.arange(20_000, 20_100)),
        (SENT + 1.7e15, RECEIVED + 1.7e15),
        (np.repeat(SENT, 5), np.repeat(RECEIVED, 5)),
        (SENT + 10**10 * (np.arange(5000) > 4950), RECEIVED + 10**10 * (np.arange(5000) > 4950)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_no_false_alarm(sent, received):
    aoi.Trace(sent, received)


@pytest.mark.parametrize("load", [1.5, 1000, 10**6])
@pytest.mark.filterwarnings("error")
def test_an_overloaded_queue_is_no_mistake_of_units(load):
    for seed in range(20):
        aoi.sample_path(aoi.System([load], aoi.Exponential(1), aoi.FCFS()), 500, seed).trace()


def test_one_coarse_column_warns():
    sent = np.cumsum(np.random.default_rng(0).exponential(0.1, 20_000))
    with pytest.warns(aoi.AccuracyWarning, match="generated seems to be rounded to steps of 1,"):
        aoi.Trace(np.floor(sent), sent + 0.05)
    with pytest.warns(aoi.AccuracyWarning, match="delivered seems to be rounded"):
        aoi.Trace(sent, np.ceil(sent + 0.05))
