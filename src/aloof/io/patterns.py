"""Regular expressions that are compiled on first use.

The readers have over a hundred, and compiling them all takes longer than solving a small graph.
"""

import re
from typing import Any, AnyStr, cast


class _Lazy:
    def __init__(self, pattern: str | bytes) -> None:
        self.pattern = pattern

    def __getattr__(self, name: str) -> Any:
        value = vars(self)[name] = getattr(re.compile(self.pattern), name)
        return value


def regex(pattern: AnyStr) -> re.Pattern[AnyStr]:
    return cast("re.Pattern[AnyStr]", _Lazy(pattern))
