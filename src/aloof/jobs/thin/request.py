"""What the caller of `thin` asks for."""

import datetime as dt
import math
import numbers
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from aloof.errors import InputError, show
from aloof.jobs.conflicts.closeness.cloud import METRICS
from aloof.jobs.rows import require_date_order

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
KILOMETRES_IN = {"km": "1", "m": "0.001", "mi": "1.609344", "nmi": "1.852", "ft": "0.0003048"}
_SECONDS_IN = {
    "ms|msecs?|milliseconds?": "0.001",
    "s|secs?|seconds?": "1",
    "mins?|minutes?": "60",
    "h|hrs?|hours?": "3600",
    "d|days?": "86400",
    "w|wks?|weeks?": "604800",
}
_FARTHEST = {"cosine": 2, "tanimoto": 1}


@dataclass(frozen=True)
class Request:
    """The arguments of `thin`, except that `by` holds any number of groupings."""

    distance: float | None = None
    metric: str | None = None
    columns: Sequence[Hashable] | None = None
    by: Sequence[Any] = ()
    radius: Any = None
    time: Any = None
    interval: Any = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.metric not in (None, *METRICS):
            raise InputError(f"metric must be one of {', '.join(METRICS)}, not {show(self.metric)}")
        if self.distance is None and self.radius is None:
            raise InputError("give a distance with --distance (distance=), or else --radius")
        if self.distance is not None and not is_amount(self.distance):
            raise InputError(f"distance must be a number, 0 or more, not {show(self.distance)}")
        if (self.distance or 0) > (farthest := _FARTHEST.get(self.metric or "", math.inf)):
            raise InputError(
                f"a {self.metric} distance is 1 minus the similarity, and so at most {farthest}"
            )
        if isinstance(self.columns, str):
            raise InputError(f"columns must be a list of names, not {show(self.columns)}")
        if (self.time is None) != (self.interval is None):
            raise InputError("--time (time=) and --interval (interval=) go together")
        require_date_order(self.date_order)
        if self.date_order is not None and self.time is None:
            raise InputError("--date-order (date_order=) is for the dates of --time (time=)")
        if self.interval is not None:
            read_interval(self.interval)

    @property
    def named_columns(self) -> list[tuple[str, str]]:
        """The role and the name of each that it uses for anything but coordinates."""
        given = [*(("by", by) for by in self.by), ("radius", self.radius), ("time", self.time)]
        return [(role, name) for role, name in given if isinstance(name, str)]


def is_amount(given: Any) -> bool:
    is_number = isinstance(given, numbers.Real) and not isinstance(given, bool)
    return is_number and 0 <= given < 1e300


def read_interval(given: Any) -> tuple[float, bool]:
    """The number, and whether it came with a unit and so is in microseconds."""
    if isinstance(given, np.timedelta64 | dt.timedelta):
        if isinstance(given, np.timedelta64) and given.dtype.str[-3:] in ("[Y]", "[M]"):
            raise InputError("months and years differ in length: give the interval in days")
        span = np.timedelta64(given) if isinstance(given, dt.timedelta) else given
        if is_amount(microseconds := float(span / np.timedelta64(1, "us"))):
            return microseconds, True
    elif is_amount(given):
        return float(given), False
    elif isinstance(given, str):
        text = given.strip().lower()
        if re.fullmatch(NUMBER, text) and is_amount(float(text)):
            return float(text), False
        parts = re.findall(rf"({NUMBER}) *([a-z]+)", text)
        seconds = [
            Decimal(number) * Decimal(factor)
            for number, unit in parts
            for names, factor in _SECONDS_IN.items()
            if re.fullmatch(names, unit)
        ]
        is_whole = re.fullmatch(rf"(?:{NUMBER} *[a-z]+ *)++", text) and len(seconds) == len(parts)
        if is_whole and is_amount(microseconds := float(sum(seconds) * 10**6)):
            return microseconds, True
    raise InputError(
        f"interval must be a number or a span like 30min, not {show(given)} "
        "(units: ms, s, min, h, d, w)"
    )
