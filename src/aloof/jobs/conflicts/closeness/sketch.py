"""Short float32 stand-ins for vectors, whose products tell which pairs cannot be close.

Projected on orthonormal axes, two vectors get no farther apart. So if they are within a reach,
their projections s and t are too, and s·t > (|s|² + |t|² - reach²) / 2. With a share h of the reach
for each row, reach² is (h + h')², or 2(h + h') under the cosine. The term hh' joins the product as
one more axis, and all others belong to one row each: they make its hurdle.

The error of a float32 product of k terms, added in any order, is below k·2⁻²⁴·|s||t|, and
|s||t| <= (|s|² + |t|²) / 2. Each hurdle is lowered by four times its half of that, with 16 terms to
spare for the other roundings. No close pair is lost, whichever axes are taken.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from aloof.arrays import Reals, Vertices, members
from aloof.jobs.conflicts.closeness.cloud import Cloud, Rule, chunks
from aloof.solver import parameters

Singles = NDArray[np.float32]

_UNDERFLOW = 1e-30


class Sketch:
    def __init__(
        self,
        cloud: Cloud,
        rule: Rule,
        points: Callable[[Vertices], Reals],
        radii: Reals,
        largest: float,
    ) -> None:
        """`points` gives the rows as they are measured, with no number beyond `largest`."""
        size, width = cloud.coordinates.shape
        shares = rule.distance / 2 + radii
        # Lengths are in units of `largest`, where a share of 2·width reaches every row anyway.
        shares = np.minimum(shares, 2 * width * largest) / largest
        is_cosine = rule.metric == "cosine"
        sample = points(rows := cloud.sample())
        centre = np.median(sample, axis=0)
        share = float(shares[rows].mean())
        squared_reach = 4 * share if is_cosine else 4 * share**2
        axes = _cheapest_axes((sample - centre) / largest, squared_reach, size)
        kept = width if axes is None else axes.shape[1]
        self._rows = np.zeros((size, kept + 1), dtype=np.float32)
        self._hurdles = np.zeros(size, dtype=np.float32)
        for rows in chunks(members(cloud.usable), width):
            centred, share_of = (points(rows) - centre) / largest, shares[rows]
            projected = centred if axes is None else centred @ axes
            own = 2 * share_of if is_cosine else np.square(share_of)
            margin = (kept + 16) * 2.0**-23 * (_squares(centred) + own) + _UNDERFLOW
            self._rows[rows, :kept] = projected
            self._rows[rows, kept] = 0 if is_cosine else share_of
            self._hurdles[rows] = (_squares(projected) - own) / 2 - margin

    def filter(self, these: Vertices, those: Vertices) -> tuple[Singles, Singles, Singles]:
        """The products, row by row, and the hurdles. A close pair's product exceeds their sum."""
        products = self._rows[these] @ self._rows[those].T
        return products.reshape(-1), self._hurdles[these], self._hurdles[those]


def _squares(rows: Reals) -> Reals:
    squares: Reals = np.einsum("ij,ij->i", rows, rows)
    return squares


def main_axes(centred: Reals, count: int) -> Reals:
    """Orthonormal columns along which the rows spread about the most, the widest first."""
    axes = np.random.default_rng(0).standard_normal((centred.shape[1], count))
    for _ in range(2):
        axes = np.linalg.qr(centred.T @ (centred @ axes))[0]
    projected = centred @ axes
    turned: Reals = axes @ np.linalg.eigh(projected.T @ projected)[1][:, ::-1]
    return turned


def _cheapest_axes(sample: Reals, squared_reach: float, size: int) -> Reals | None:
    """Fewer axes make a quicker product, but let more pairs through. None keeps the rows whole."""
    width = sample.shape[1]
    most = min(width // 2, parameters.MAX_SKETCH_AXES)
    if size < parameters.MIN_SKETCHED_ROWS or most < 16 or len(sample) < 4:
        return None
    # The axes flatter the rows that they were fitted to, so other rows judge them.
    axes = main_axes(sample[::2], most)
    judges = sample[1::2][: parameters.TILE_ROWS]

    def cost(rows: Reals) -> float:
        squares = _squares(rows)
        apart = squares[:, None] + squares - 2 * rows @ rows.T
        passing = (np.count_nonzero(apart < squared_reach) - len(rows)) / apart.size
        return float(rows.shape[1] + passing * width * parameters.VERDICT_COST_IN_PRODUCTS)

    projected = judges @ axes
    # With the axis of the shares, these counts are multiples of 16.
    costs = {count: cost(projected[:, :count]) for count in range(15, most + 1, 16)}
    best = min(costs, key=costs.__getitem__)
    return axes[:, :best] if costs[best] < cost(judges) else None
