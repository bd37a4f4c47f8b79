"""`thin` with default settings, beside doing it by hand and beside the greedy methods in use.

By hand means listing the close pairs with NumPy or SciPy, and calling `solve` for what is left of
the same time limit, but for at least a second. The directory holds caretta.csv, as shipped with
GeoThinneR, and nci.fps.xz, the Morgan fingerprints (radius 2, 1,024 bits) of RDKit's NCI molecules.
The other inputs are generated. Every answer of `thin` is checked by the by-hand listing, and the
exit status is 1 after an invalid answer or a false bound.
"""

import argparse
import lzma
import multiprocessing
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

import aloof
from benchmarks.markdown import table

DEFAULT_SECONDS = 10
MAX_PAIRS_BY_HAND = 10**8
BLOCK = 2000
# A pair that is this near the threshold counts as allowed, since single precision cannot tell.
TOLERANCE = 1e-5


class Case(NamedTuple):
    title: str
    make: Callable[[Path], np.ndarray]
    distance: float
    metric: str = "euclidean"
    file: str | None = None
    """What `thin` reads, if not the array."""
    seconds: float = DEFAULT_SECONDS


def near_duplicates(size: int, _: Path) -> np.ndarray:
    """Unit vectors in small groups, whose members are at a cosine distance of about 0.04."""
    rng = np.random.default_rng(0)
    centres = rng.standard_normal((size * 2 // 3, 384), dtype=np.float32)
    vectors = centres[rng.integers(len(centres), size=size)]
    for block in np.array_split(vectors, size // BLOCK + 1):
        block += 0.2 * rng.standard_normal(block.shape, dtype=np.float32)
        block /= np.linalg.norm(block, axis=1, keepdims=True)
    return vectors


def uniform(size: int, _: Path) -> np.ndarray:
    return np.random.default_rng(0).random((size, 2))


def grid(_: Path) -> np.ndarray:
    return 4.0 * np.indices((1000, 1000)).reshape(2, -1).T


def turtles(directory: Path) -> np.ndarray:
    lon, lat = np.radians(
        np.loadtxt(directory / "caretta.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    )
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def records(directory: Path) -> list[list[str]]:
    lines = lzma.decompress((directory / "nci.fps.xz").read_bytes()).decode().splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def molecules(directory: Path) -> np.ndarray:
    packed = [np.frombuffer(bytes.fromhex(row[0]), np.uint8) for row in records(directory)]
    return np.unpackbits(np.array(packed), axis=1, bitorder="little").astype(np.float32)


_FEW, _MANY = partial(near_duplicates, 20_000), partial(near_duplicates, 200_000)
_SQUARE = partial(uniform, 100_000)
CASES = {
    "cosine": Case("20,000 vectors of 384, cosine 0.05", _FEW, 0.05, "cosine"),
    "euclidean": Case("20,000 vectors of 384, Euclidean 0.32", _FEW, 0.32),
    "many": Case("200,000 vectors of 384, in 600 s", _MANY, 0.05, "cosine", seconds=600),
    "many-cut": Case("200,000 vectors of 384", _MANY, 0.05, "cosine"),
    "nci": Case("nci.fps.xz, 0.649", molecules, 0.649, "tanimoto", "nci.fps.xz"),
    "crowd": Case("100,000 points in a unit square, 0.05", _SQUARE, 0.05),
    "million": Case("1,000,000 points in a unit square, 0.002", partial(uniform, 10**6), 0.002),
    **{
        f"caretta-{km}": Case(f"caretta.csv, {km} km", turtles, km, "haversine", "caretta.csv")
        for km in (10, 25, 50)
    },
    "grid": Case("1,000 by 1,000 grid", grid, 5.2),
    "spot": Case("100,000 points on one spot", lambda _: np.zeros((100_000, 2)), 1),
    "corners": Case("100,000 points in a unit square, 1.3", _SQUARE, 1.3),
}


def radius_of(case: Case, distance: float) -> float:
    return 2 * np.sin(distance / 6371 / 2) if case.metric == "haversine" else distance


def are_close(case: Case, these: np.ndarray, those: np.ndarray, distance: float) -> np.ndarray:
    """For unit vectors or bits."""
    products = these @ those.T
    if case.metric == "tanimoto":
        return products > (1 - distance) * (these.sum(1)[:, None] + those.sum(1) - products)
    return products > 1 - (distance if case.metric == "cosine" else distance**2 / 2)


def close_pairs(case: Case, points: np.ndarray, distance: float, until: float = np.inf) -> Any:
    """None if they are too many, or if the clock passes `until`."""
    if points.shape[1] <= 3:
        return KDTree(points).query_pairs(radius_of(case, distance), output_type="ndarray")
    found = []
    for first in range(0, len(points), BLOCK):
        for other in range(0, first + 1, BLOCK):
            blocks = points[first : first + BLOCK], points[other : other + BLOCK]
            cells = np.flatnonzero(are_close(case, *blocks, distance))
            rows, columns = np.divmod(cells, len(blocks[1]))
            pairs = np.column_stack([rows + first, columns + other])
            found.append(pairs[pairs[:, 0] > pairs[:, 1]])
        if time.perf_counter() > until:
            return None
    return np.concatenate(found)


def by_hand(case: Case, points: np.ndarray) -> tuple[int, list[str]]:
    """The value, and for the table that, the bound, and the seconds to list and in all."""
    if points.shape[1] <= 3:
        some = KDTree(points[:: len(points) // 2000 + 1])
        share = (some.count_neighbors(some, radius_of(case, case.distance)) - some.n) / some.n**2
        if share * len(points) ** 2 / 2 > MAX_PAIRS_BY_HAND:
            return 0, ["too many pairs", "", "", ""]
    began = time.perf_counter()
    pairs = close_pairs(case, points, case.distance, began + case.seconds)
    if pairs is None:
        return 0, ["not listed in time", "", "", ""]
    listing = time.perf_counter() - began
    result = aloof.solve(pairs, time_limit=max(case.seconds - listing, 1))
    seconds = time.perf_counter() - began
    alone = len(points) - np.count_nonzero(np.bincount(pairs.reshape(-1)))
    value, bound = result.value + alone, result.bound + alone
    return value, [f"{value:,}", shown(value, bound), f"{listing:.2f}", f"{seconds:.2f}"]


def greedy(case: Case, points: np.ndarray) -> int:
    """Keep each row that is not close to one that was kept."""
    if points.shape[1] <= 3:
        tree, is_blocked, count = KDTree(points), np.zeros(len(points), dtype=bool), 0
        for row in np.random.default_rng(0).permutation(len(points)).tolist():
            if not is_blocked[row]:
                is_blocked[tree.query_ball_point(points[row], radius_of(case, case.distance))] = 1
                count += 1
        return count
    kept = []
    for first in range(0, len(points), BLOCK):
        block = points[first : first + BLOCK]
        for earlier in kept:
            block = block[~are_close(case, block, earlier, case.distance).any(axis=1)]
        is_free = np.ones(len(block), dtype=bool)
        for row, close in enumerate(np.triu(are_close(case, block, block, case.distance), 1)):
            is_free &= ~(close & is_free[row])
        kept.append(block[is_free])
    return sum(map(len, kept))


def leader_picker(case: Case, directory: Path) -> int:
    from rdkit import DataStructs
    from rdkit.SimDivFilters.rdSimDivPickers import LeaderPicker

    prints = [DataStructs.CreateFromFPSText(row[0]) for row in records(directory)]
    return len(LeaderPicker().LazyBitVectorPick(prints, len(prints), case.distance))


def by_aloof(name: str, directory: Path) -> tuple[aloof.Result, str]:
    """The result, and the peak memory of a process that has done nothing else."""
    case = CASES[name]
    points = directory / case.file if case.file else case.make(directory)
    result = aloof.thin(points, case.distance, case.metric, time_limit=case.seconds)
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return result, f"{int(peak[1]) // 1024:,}" if peak else ""


def shown(value: int, bound: int) -> str:
    return "proven" if value == bound else f"{bound:,}"


def measure(name: str, directory: Path) -> tuple[list[str], bool]:
    """A row of the table, and whether aloof's answer and bound hold."""
    case = CASES[name]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result, memory = pool.submit(by_aloof, name, directory).result()
    for note in result.notes:
        print(f"{case.title}: {note}", file=sys.stderr)
    points, kept = case.make(directory), list(result.vertices)
    if case.metric == "tanimoto":
        row_of = {record[1]: row for row, record in enumerate(records(directory))}
        kept = [row_of[name] for name in kept]
    is_valid = not len(close_pairs(case, points[kept], case.distance * (1 - TOLERANCE)))
    best, hand = by_hand(case, points)

    peers = {} if name == "many-cut" else {"greedy": partial(greedy, case, points)}
    if case.metric == "tanimoto":
        peers["LeaderPicker"] = partial(leader_picker, case, directory)
    others = []
    for title, peer in peers.items():
        began, value = time.perf_counter(), peer()
        others.append(f"{title} {value:,} in {time.perf_counter() - began:.2f} s")
        best = max(best, value)
    ours = [f"{result.value:,}", shown(result.value, result.bound), f"{result.seconds:.2f}", memory]
    return [case.title, *ours, *hand, "; ".join(others)], is_valid and best <= result.bound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    parser.add_argument(
        "--only", nargs="+", choices=CASES, default=list(CASES), help="many takes minutes"
    )
    args = parser.parse_args()
    rows, holds = zip(*(measure(name, args.directory) for name in args.only), strict=True)
    heads = ["input", "aloof", "bound", "s", "MB", "by hand", "bound", "s to list", "s", "others"]
    print(table(heads, rows))
    for row, is_sound in zip(rows, holds, strict=True):
        if not is_sound:
            print(f"{row[0]}: an invalid answer or a false bound", file=sys.stderr)
    return 0 if all(holds) else 1


if __name__ == "__main__":
    sys.exit(main())
