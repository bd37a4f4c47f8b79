from collections.abc import Sequence

from aloof.arrays import Int64s, Reals

def plain_numbers(line: str, delimiter: str, /) -> Reals | None: ...

class Sieve:
    def __init__(
        self,
        delimiter: str,
        point: str,
        width: int,
        first: Sequence[int],
        second: Sequence[int],
        score: int,
        bands: Sequence[tuple[int, float, float]],
        /,
    ) -> None: ...
    def sift(self, text: bytes, /) -> tuple[bytes, Int64s, Reals, int]: ...
