"""Reads two columns of time stamps, of numbers or of dates, without losing digits."""

import contextlib
import datetime
import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.errors import warn_of_accuracy
from .._model.numbers import Floats
from .misreadings import misreading

_EPOCH = datetime.datetime(1970, 1, 1)


class Stamps(NamedTuple):
    """The packets that arrived, out of ``packets``. The delay of each is received - sent + offset."""

    sent: NDArray[Any]  # integers stay integers
    received: NDArray[Any]
    offset: float
    rounding: float  # how far the rounding of the stamps may have moved an age
    packets: int


class _Column(NamedTuple):
    kind: str | None  # None if every entry is missing
    whole: NDArray[Any]  # an integer or a float; for times, whole seconds
    missing: NDArray[np.bool_]
    fraction: Floats | None = None


def read_stamps(generated: object, delivered: object) -> Stamps:
    """Both columns as numbers, checked against each other.

    Dates become seconds. Large stamps are counted from the earliest one, and the subtraction
    is done first, because a float cannot hold an epoch time to the nanosecond.
    """
    first, second = _column("generated", generated), _column("delivered", delivered)
    if len(first.whole) != len(second.whole):
        raise ValueError(
            f"generated and delivered must have the same length, but the lengths are "
            f"{len(first.whole)} and {len(second.whole)}: mark a lost packet with None or NaN"
        )
    for index in np.flatnonzero(first.missing):
        raise ValueError(f"generated is missing at index {index}: every packet needs a generation time")
    if second.kind not in (None, first.kind):
        raise TypeError(f"generated holds {first.kind} but delivered holds {second.kind}: use one kind for both")
    if second.missing.all():
        return Stamps(np.empty(0), np.empty(0), 0, 0, len(first.whole))
    arrived = ~second.missing if second.missing.any() else slice(None)
    earliest, soonest = int(first.whole.min()), int(second.whole[arrived].min())
    origin = earliest if first.kind != "numbers" or abs(earliest) > 10**6 else 0
    # A clock that is far ahead of the other needs an origin of its own.
    is_far = abs(soonest - earliest) > max(10**6, 1000 * (int(first.whole.max()) - earliest))
    offset = soonest - earliest if is_far else 0
    sent, received = _since(first, origin, arrived), _since(second, origin + offset, arrived)

    were_floats = (first.whole.dtype.kind == "f", second.whole.dtype.kind == "f")
    suspicion = misreading(sent, received, (origin, origin + offset), were_floats)
    for index in np.flatnonzero(received - sent < -offset):
        raise ValueError(
            f"the delivery at index {np.flatnonzero(~second.missing)[index]} precedes its generation, "
            f"by {float(sent[index] - received[index]) - offset:g}: "
            f"{suspicion or 'check the order of the arguments, the units, and that the two clocks agree'}"
        )
    if suspicion:
        warn_of_accuracy(suspicion)
    # A delivery time that was computed from a generation time inherits its rounding.
    rounding = _spacing(first, sent, origin) + _spacing(second, received, origin + offset) / 2
    return Stamps(sent, received, float(offset), rounding, len(first.whole))


def _since(column: _Column, origin: int, rows: Any) -> NDArray[Any]:
    whole = column.whole[rows]
    if whole.dtype.kind == "f":  # the origin may come from the other column, and be no float
        return np.asarray(whole - float(origin) - (origin - int(float(origin))))
    if whole.dtype.kind == "O" or abs(origin) >= 2**63:
        whole = whole.astype(object) - origin
        whole = whole.astype(np.int64 if np.abs(whole).max() < 2**62 else float)
    else:
        whole = whole - origin
    return whole if column.fraction is None else whole + column.fraction[rows]


def _spacing(column: _Column, times: NDArray[Any], origin: int) -> float:
    """The step between the floats that hold the largest of these stamps. Whole numbers are taken as exact."""
    if times.dtype.kind == "i":
        return 0
    ends = np.array([times.min(), times.max()])
    step = float(np.spacing(np.abs(ends + (float(origin) if column.fraction is None else 0)).max()))
    return 0 if step <= 1 and (times == np.rint(times)).all() else step


def _column(name: str, values: Any) -> _Column:
    if hasattr(values, "dt") and getattr(values.dt, "tz", None) is not None:  # a pandas column, converted in bulk
        return _column(name, values.dt.tz_convert(None))._replace(kind="dates with a time zone")
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    plain = isinstance(getattr(values, "dtype", None), np.dtype)
    array = (
        np.asarray(values)
        if plain
        else np.asarray(values.astype(object) if hasattr(values, "isna") else values, object)
    )
    if array.ndim != 1:
        raise TypeError(f"{name} must be a flat list, array or column of time stamps")
    if array.dtype.kind in "iu":
        fits = array.dtype != np.uint64 or array.max(initial=0) < 2**63
        return _Column("numbers", array.astype(np.int64 if fits else object, copy=False), np.zeros(len(array), bool))
    if array.dtype.kind == "f":
        if np.isinf(array).any():
            raise ValueError(f"{name} is infinite at index {np.isinf(array).argmax()}: mark a lost packet with NaN")
        missing = np.isnan(array)
        kind = None if missing.all() else "numbers"
        return _Column(kind, array.astype(float, copy=False), missing)
    if array.dtype.kind in "Mm":
        seconds = array.astype(f"{array.dtype.kind}8[s]")
        kind = "dates" if array.dtype.kind == "M" else "durations"
        return _Column(kind, seconds.view(np.int64), np.isnat(array), (array - seconds) / np.timedelta64(1, "s"))
    return _plain_numbers(name, array) or _entry_by_entry(name, array)


def _plain_numbers(name: str, array: NDArray[Any]) -> _Column | None:
    """The quick way to read a list of ordinary numbers, if it is one and no digit would be lost."""
    types = set(map(type, array))
    blanks = {kind for kind in types if kind.__name__ in ("NoneType", "NAType")}
    if not types - blanks <= {int, float, np.int32, np.int64, np.float32, np.float64}:
        return None
    if blanks - {type(None)}:
        array = np.array([None if type(value) in blanks else value for value in array], dtype=object)
    with contextlib.suppress(OverflowError):
        column = _column(name, array.astype(float))
        present = ~column.missing
        if not types & {int, np.int64} or np.abs(column.whole[present]).max() < 2**53:
            return column
        if (column.whole[present] % 1 == 0).all():
            return column._replace(whole=np.where(present, array, 0).astype(np.int64))
    return None


def _entry_by_entry(name: str, array: NDArray[Any]) -> _Column:
    entries = [_entry(name, index, value) for index, value in enumerate(array.tolist())]
    kinds = sorted({kind for kind, _, _ in entries if kind})
    if len(kinds) > 1:
        raise TypeError(f"{name} mixes {kinds[0]} with {kinds[1]}: use one kind")
    wholes = np.array([whole for _, whole, _ in entries], dtype=object)
    parts = np.array([part for _, _, part in entries], dtype=float)
    return _Column(kinds[0] if kinds else None, wholes, np.isnan(parts), parts if (np.abs(parts) > 0).any() else None)


def _entry(name: str, index: int, value: Any) -> tuple[str | None, int, float]:
    if value is None or type(value).__name__ in ("NAType", "NaTType") or value != value:
        return None, 0, math.nan
    if isinstance(value, np.datetime64 | np.timedelta64):
        kind, whole, _, fraction = _column(name, np.array([value]))
        return kind, int(whole[0]), 0.0 if fraction is None else float(fraction[0])
    if isinstance(value, datetime.datetime):
        aware = value.utcoffset() is not None
        elapsed = value.replace(tzinfo=None) - _EPOCH - (value.utcoffset() or datetime.timedelta(0))
        return "dates with a time zone" if aware else "dates", *_entry(name, index, elapsed)[1:]
    if isinstance(value, datetime.timedelta):
        part = value.microseconds * 1e-6 + getattr(value, "nanoseconds", 0) * 1e-9
        return "durations", value.days * 86400 + value.seconds, part
    if isinstance(value, Integral) and not isinstance(value, bool):
        return "numbers", int(value), 0.0
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        if math.isinf(value):
            raise ValueError(f"{name} is infinite at index {index}: mark a lost packet with None")
        number: Any = value
        return "numbers", int(number), float(number - int(number))
    raise TypeError(
        f"{name} must hold numbers or datetimes, but has {value!r} at index {index}: "
        "convert text first, with float() or pandas.to_datetime()"
    )
