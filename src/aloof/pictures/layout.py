"""Positions for the vertices of a small graph, with edges about one unit long."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, shortest_path

from aloof.arrays import Reals

ROUNDS = 100
GAP = 1.0


def layout(adjacent: NDArray[np.bool_]) -> Reals:
    """Each component is laid out alone, and they are set in rows, the largest first."""
    count, component = connected_components(adjacent, directed=False)
    parts = sorted((np.flatnonzero(component == c) for c in range(count)), key=len, reverse=True)
    shapes = [_stress(adjacent[np.ix_(part, part)]) for part in parts]
    sizes = np.array([np.ptp(shape, axis=0) + GAP for shape in shapes])
    width = max(sizes[:, 0].max(), 1.2 * np.sqrt(sizes.prod(axis=1).sum()))
    positions = np.zeros((len(adjacent), 2))
    left = top = row_height = 0.0
    for part, shape, size in zip(parts, shapes, sizes, strict=True):
        if left + size[0] > width:
            left, top, row_height = 0.0, top + row_height, 0.0
        positions[part] = (shape - shape.min(axis=0) + [left, top]) * [1, -1]
        left, row_height = left + size[0], max(row_height, size[1])
    return positions


def _stress(adjacent: NDArray[np.bool_]) -> Reals:
    """Make distances on the page match those in the graph: classical scaling, then majorization.

    It keeps clear of BLAS, whose threads take seconds over such small matrices on a busy machine.
    """
    if len(adjacent) <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[: len(adjacent)]
    hops = shortest_path(adjacent, unweighted=True)
    squares = hops**2
    centred = (squares.mean(0) + squares.mean(1, keepdims=True) - squares - squares.mean()) / 2
    rng = np.random.default_rng(0)
    axes = rng.normal(size=(2, len(hops)))
    for axis in axes:  # The two leading eigenvectors, by power iteration.
        for _ in range(ROUNDS):
            axis[:] = np.einsum("ij,j->i", centred, axis)
            value = np.sqrt(np.square(axis).sum()) + 1e-9
            axis /= value
        axis *= np.sqrt(value)
        centred -= axis[:, None] * axis
    axes += rng.normal(0, 0.05, axes.shape)  # Twins must come apart.

    weights = np.divide(1, squares, out=np.zeros_like(squares), where=hops > 0)
    weights /= weights.sum(axis=1, keepdims=True)
    for _ in range(ROUNDS):
        offsets = axes[:, :, None] - axes[:, None, :]
        stretch = hops / np.sqrt(offsets[0] ** 2 + offsets[1] ** 2 + 1e-9) - 1
        axes += 0.9 * np.einsum("ij,aij->ai", weights * stretch, offsets)
    room = 0.4 * np.ptp(axes, axis=1).max() / np.sqrt(len(hops))
    for _ in range(ROUNDS // 10):  # Vertices that cover each other move apart.
        offsets = axes[:, :, None] - axes[:, None, :]
        excess = room / np.sqrt(offsets[0] ** 2 + offsets[1] ** 2 + 1e-9) - 1
        axes += 0.4 * np.einsum("ij,aij->ai", excess.clip(min=0), offsets)
    return axes.T
