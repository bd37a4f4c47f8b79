"""`prune` on a very long table of pairs, and on correlation matrices, with default settings.

The inputs are generated, the longest to a temporary file of about 25 bytes a pair. Every answer is
checked here, by code that shares nothing with aloof's, and the exit status is 1 after an invalid
answer or a false bound.
"""

import argparse
import gzip
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import aloof
from benchmarks.markdown import table

KING_CUTOFF = 0.0884
FAMILY = 4

# Linux counts a parent's memory in the `ru_maxrss` of its child, so the child reads its own peak.
MEASURED = """
import json, re, sys, time, aloof
began = time.perf_counter()
result = aloof.prune(sys.argv[1], float(sys.argv[2]))
seconds, status = time.perf_counter() - began, open("/proc/self/status").read()
peak = int(re.search(r"VmHWM:\\s*(\\d+)", status)[1])
print(json.dumps([result.vertices, result.bound, seconds, time.process_time(), peak]))
"""


def write_kinships(path: Path, size: int) -> None:
    """Every pair of the samples, of which each four in a row are a family."""
    rng = np.random.default_rng(0)
    names = np.array([f"s{number}\t" for number in range(size)], dtype=object)
    noise = np.array([f"{x:.6f}\n" for x in rng.uniform(-0.05, 0.05, 10**5)], dtype=object)
    with path.open("w") as file:
        file.write("#IID1\tIID2\tKINSHIP\n")
        for sample in range(1, size):
            scores = noise[rng.integers(len(noise), size=sample)]
            scores[sample - sample % FAMILY :] = "0.25\n"
            file.write(names[sample] + names[sample].join(names[:sample] + scores))


def long_tables(pairs: int) -> Iterator[tuple[list[str], bool]]:
    """A row of the report, and whether the answer is right."""
    with tempfile.TemporaryDirectory() as folder:
        plain, packed = Path(folder, "all.kin0"), Path(folder, "all.kin0.gz")
        for count, path in ((pairs // 25, plain), (pairs, plain), (pairs, packed)):
            size = math.isqrt(2 * count) + 1
            if path == plain:
                write_kinships(plain, size)
            else:
                with plain.open("rb") as text, gzip.open(packed, "wb", 1) as file:
                    shutil.copyfileobj(text, file)
            command = [sys.executable, "-c", MEASURED, str(path), str(KING_CUTOFF)]
            output = subprocess.run(command, check=True, capture_output=True).stdout
            kept, bound, seconds, cpu, peak = json.loads(output)
            families = {int(name[1:]) // FAMILY for name in kept}
            listed, megabytes = size * (size - 1) // 2, path.stat().st_size // 10**6
            figures = [listed, megabytes, len(kept), peak // 1000]
            row = [path.name, *(f"{x:,}" for x in figures), f"{seconds:.1f}", f"{cpu:.1f}"]
            yield row, len(families) == len(kept) and bound >= math.ceil(size / FAMILY)


def correlations() -> Iterator[tuple[str, np.ndarray, float]]:
    rng = np.random.default_rng(0)
    for size in (500, 3000):
        factors = rng.normal(size=(200, 6)) @ rng.normal(size=(6, size))
        features = factors + 0.3 * rng.normal(size=factors.shape)
        yield f"{size:,} features of 6 factors", np.corrcoef(features.T), 0.9
    spectra = np.zeros((200, 2000))
    for band in range(1, spectra.shape[1]):
        spectra[:, band] = 0.99 * spectra[:, band - 1] + rng.normal(size=200) * rng.exponential()
    yield "1,999 neighbouring wavelengths", np.corrcoef(spectra[:, 1:].T), 0.8


def by_hand(matrix: np.ndarray, threshold: float) -> int:
    edges = np.argwhere(np.triu(np.abs(matrix) > threshold, 1))
    return int(aloof.solve(aloof.Graph(edges, range(len(matrix)))).value)


def caret_rule(matrix: np.ndarray, threshold: float) -> int:
    """Of each close pair, drop the one with the greater mean absolute correlation.

    This is the rule of findCorrelation with exact = FALSE, its default from 100 columns on.
    """
    means = np.abs(matrix).mean(axis=0)
    first, second = np.nonzero(np.triu(np.abs(matrix) > threshold, 1))
    return len(matrix) - len(set(np.where(means[second] > means[first], second, first).tolist()))


def greedy(matrix: np.ndarray, threshold: float) -> int:
    """Keep each column that is close to none kept before it."""
    is_blocked, kept = np.zeros(len(matrix), dtype=bool), 0
    for column, row in enumerate(matrix):
        if not is_blocked[column]:
            is_blocked |= np.abs(row) > threshold
            kept += 1
    return kept


def matrices() -> Iterator[tuple[list[str], bool]]:
    for name, matrix, threshold in correlations():
        began = time.perf_counter()
        result = aloof.prune(matrix, threshold, side="absolute")
        bound = "proven" if result.optimal else f"{result.bound:,}"
        row = [f"{name}, {threshold}", f"{result.value:,}", bound]
        row.append(f"{time.perf_counter() - began:.2f}")
        among_kept = np.abs(matrix[np.ix_(result.vertices, result.vertices)])
        is_right = not (np.triu(among_kept, 1) > threshold).any()
        for peer in (by_hand, caret_rule, greedy):
            began = time.perf_counter()
            value = peer(matrix, threshold)
            row += [f"{value:,}", f"{time.perf_counter() - began:.2f}"]
            is_right &= value <= result.bound
        yield row, is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=50_000_000, help="in the longest table")
    parser.add_argument("--only", choices=["pairs", "matrices"])
    args = parser.parse_args()
    peers = ["NumPy and solve", "s", "caret's rule", "s", "greedy", "s"]
    reports = {
        "pairs": (
            ["file", "pairs", "MB", "kept", "peak MB", "s", "CPU s"],
            long_tables(args.pairs),
        ),
        "matrices": (["matrix", "aloof", "bound", "s", *peers], matrices()),
    }
    faults = 0
    for name, (heads, cases) in reports.items():
        if args.only in (None, name):
            outcomes = list(cases)
            print(table(heads, [row for row, _ in outcomes]), end="\n\n", flush=True)
            for row in (row for row, is_right in outcomes if not is_right):
                print(f"{row[0]}: an invalid answer or a false bound", file=sys.stderr)
                faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
