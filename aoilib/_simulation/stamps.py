"""Reads two columns of time stamps, of numbers or of dates, without losing digits."""

import datetime
import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.numbers import Floats

_EPOCH = datetime.datetime(1970, 1, 1)


class _Column(NamedTuple):
    kind: str | None  # None if every entry is missing
    whole: NDArray[Any]  # an integer or a float; for times, whole seconds
    fraction: Floats  # NaN where the entry is missing


def read_stamps(generated: object, delivered: object) -> tuple[Floats, Floats]:
    """Both columns as floats, with NaN where a delivery is missing.

    Dates become seconds. Large stamps are counted from the earliest one, and the subtraction
    is done first, because a float cannot hold an epoch time to the nanosecond.
    """
    first, second = _column("generated", generated), _column("delivered", delivered)
    if len(first.whole) != len(second.whole):
        raise ValueError(
            f"generated and delivered must have the same length, but the lengths are "
            f"{len(first.whole)} and {len(second.whole)}: mark a lost packet with None or NaN"
        )
    for index in np.flatnonzero(np.isnan(first.fraction)):
        raise ValueError(f"generated is missing at index {index}: every packet needs a generation time")
    if second.kind not in (None, first.kind):
        raise TypeError(f"generated holds {first.kind} but delivered holds {second.kind}: use one kind for both")
    is_large = len(first.whole) and (first.kind != "numbers" or abs(int(first.whole.min())) > 10**6)
    origin = int(first.whole.min()) if is_large else 0
    return _since(first, origin), _since(second, origin)


def _since(column: _Column, origin: int) -> Floats:
    return np.asarray((column.whole - origin).astype(float) + column.fraction)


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
        return _Column("numbers", array.astype(np.int64), np.zeros(len(array)))
    if array.dtype.kind == "f":
        if np.isinf(array).any():
            raise ValueError(f"{name} is infinite at index {np.isinf(array).argmax()}: mark a lost packet with NaN")
        missing = np.isnan(array)
        kind = None if missing.all() else "numbers"
        return _Column(kind, np.where(missing, 0, array).astype(float), np.where(missing, np.nan, 0))
    if array.dtype.kind in "Mm":
        seconds = array.astype(f"{array.dtype.kind}8[s]")
        kind = "dates" if array.dtype.kind == "M" else "durations"
        whole = np.where(np.isnat(array), 0, seconds.astype(np.int64))
        return _Column(kind, whole, (array - seconds) / np.timedelta64(1, "s"))
    entries = [_entry(name, index, value) for index, value in enumerate(array.tolist())]
    kinds = sorted({kind for kind, _, _ in entries if kind})
    if len(kinds) > 1:
        raise TypeError(f"{name} mixes {kinds[0]} with {kinds[1]}: use one kind")
    wholes = np.array([whole for _, whole, _ in entries], dtype=object)
    return _Column(kinds[0] if kinds else None, wholes, np.array([part for _, _, part in entries], dtype=float))


def _entry(name: str, index: int, value: Any) -> tuple[str | None, int, float]:
    if value is None or type(value).__name__ in ("NAType", "NaTType") or value != value:
        return None, 0, math.nan
    if isinstance(value, np.datetime64 | np.timedelta64):
        kind, whole, fraction = _column(name, np.array([value]))
        return kind, int(whole[0]), float(fraction[0])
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
