import datetime as dt
import gc
import math
import weakref
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import aoilib as aoi

# By hand: teeth from 1 to 4, 2 to 5 and 1 to 5. One packet is lost, and one is stale.
SENT, RECEIVED = [0, 2, 3, 5, 6, 9], [1, 4, None, 9, 7, 11]
START = dt.datetime(2026, 3, 29, 0, 59, 55)


def dates(seconds, start=START):
    return [None if s is None else start + dt.timedelta(seconds=s) for s in seconds]


FORMS = {
    "lists": lambda column: column,
    "arrays with NaN": lambda column: np.array(column, dtype=float),
    "masked arrays": lambda column: np.ma.masked_invalid(np.array(column, dtype=float)),
    "decimals": lambda column: [None if v is None else Decimal(v) + Decimal("1700000000.1") for v in column],
    "epoch nanoseconds": lambda column: [None if v is None else v + 1_700_000_000 * 10**9 for v in column],
    "pandas floats with an odd index": lambda column: pd.Series(column, index=range(9, 3, -1)),
    "pandas nullable integers": lambda column: pd.Series(column, dtype="Int64") + 1_700_000_000 * 10**9,
    "datetimes": dates,
    "datetime64": lambda column: np.array(dates(column), dtype="datetime64[ms]"),
    "a list of datetime64": lambda column: list(np.array(dates(column), dtype="datetime64[ns]")),
    "pandas dates": lambda column: pd.Series(pd.to_datetime(dates(column))),
    "a DatetimeIndex with a zone": lambda column: pd.to_datetime(dates(column), utc=True),
    "across a change of clocks": lambda column: pd.Series(pd.to_datetime(dates(column), utc=True)).dt.tz_convert(
        "Europe/Paris"
    ),
    "timedeltas": lambda column: pd.to_timedelta(column, unit="s"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_column(form):
    trace = aoi.Trace(FORMS[form](SENT), FORMS[form](RECEIVED))
    assert [trace.age().mean().value, trace.peak_age().mean().value] == pytest.approx([3, 14 / 3], rel=1e-12)


def test_the_distribution_of_a_small_log():
    trace = aoi.Trace(SENT, RECEIVED)
    assert trace.age().cdf([0, 2, 4, 9]).value == pytest.approx([0, 0.2, 0.8, 1])
    assert trace.age().ppf([0, 0.5, 1]).value == pytest.approx([1, 3, 5])
    assert trace.peak_age().cdf([3.9, 4, 5]).value == pytest.approx([0, 1 / 3, 1])
    assert trace.age().mean().stderr == math.inf


def test_time_zones_may_differ():
    east = dt.timezone(dt.timedelta(hours=5))
    start = START.replace(tzinfo=dt.UTC)
    assert aoi.Trace(dates(SENT, start), dates(RECEIVED, start.astimezone(east))).age().mean().value == pytest.approx(3)


def test_a_stale_last_delivery_extends_the_window_and_is_no_peak():
    trace = aoi.Trace([1, 2, 0], [2, 3, 6])
    assert trace.age().mean().value == pytest.approx((1.5 + 7.5) / 4)
    assert trace.peak_age().mean().value == 2


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 6)), min_size=2, max_size=25))
def test_ties_duplicates_and_disorder_against_the_definition(packets):
    sent, received = [g for g, _ in packets], [g + delay for g, delay in packets]
    assume(len(set(received)) > 1)
    middles = np.arange(min(received), max(received)) + 0.5
    ages = [t - max(g for g, d in zip(sent, received, strict=True) if d <= t) for t in middles]
    assert aoi.Trace(sent, received).age().mean().value == pytest.approx(np.mean(ages))


@pytest.mark.parametrize(
    ("sent", "received", "message"),
    [
        ([0, 5, 6], [1, 4, 7], "index 1 precedes its generation"),
        ([0, 1, 2], [1, 2], "lengths are 3 and 2"),
        ([0, 1], [1, None], "too few deliveries"),
        ([], [], "too few deliveries"),
        ([0, 1], [2, 2], "too few deliveries"),
        ([0, None], [1, 2], "generated is missing at index 1"),
        ([0, 1], [1, math.inf], "infinite at index 1"),
        (["0", "1"], [1, 2], "convert text first"),
        (dates([0, 1]), [1, 2], "one kind for both"),
        (dates([0, 1]), dates([1, 2], START.replace(tzinfo=dt.UTC)), "time zone"),
        (5, 6, "flat list"),
    ],
)
def test_bad_logs(sent, received, message):
    with pytest.raises((ValueError, TypeError), match=message):
        aoi.Trace(sent, received)


@pytest.mark.parametrize("quantity", ["age", "peak_age"])
def test_a_quantile_does_not_keep_the_log_in_memory(quantity):
    sent = np.random.default_rng(1).exponential(size=10**4).cumsum()
    measured = getattr(aoi.Trace(sent, sent + 1), quantity)()
    reference = weakref.ref(measured)
    gc.disable()
    try:
        measured.isf(0.1)
        del measured
        assert reference() is None
    finally:
        gc.enable()
