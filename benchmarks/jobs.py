"""Each job beside the greedy method that its users run today, with default settings.

The directory holds plinkqc.genome, as shipped with plinkQC. The other inputs are generated. Every
answer is checked here, by code that shares nothing with aloof's, and the exit status is 1 after an
invalid answer or a false bound.
"""

import argparse
import bisect
import itertools
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import aloof
from benchmarks.markdown import table

MANY = 100_000
KING_CUTOFF = 0.0884


class Case(NamedTuple):
    name: str
    solve: Callable[[], aloof.Result]
    accept: Callable[[Iterable[Any]], list[Any]]
    """Goes through some items, and returns those that fit with the ones before."""
    peer_name: str
    peer: Callable[[], int]


def relatives_in(path: Path, column: str, threshold: float) -> dict[Any, set[Any]]:
    header, *rows = (line.lstrip("#").split() for line in path.read_text().splitlines())
    relatives = defaultdict(set)
    for row in rows:
        if float(row[header.index(column)]) > threshold:
            relatives[row[0], row[1]].add((row[2], row[3]))
            relatives[row[2], row[3]].add((row[0], row[1]))
    return relatives


def unrelated(relatives: dict[Any, set[Any]], order: Iterable[Any]) -> list[Any]:
    kept: set[Any] = set()
    for sample in order:
        if kept.isdisjoint(relatives.get(sample, ())):
            kept.add(sample)
    return list(kept)


def drop_most_related(path: Path, threshold: float) -> int:
    count, left = len(relatives_in(path, "PI_HAT", -1)), relatives_in(path, "PI_HAT", threshold)
    while any(left.values()):
        worst = max(left, key=lambda sample: len(left[sample]))
        for other in left.pop(worst):
            left[other].remove(worst)
        count -= 1
    return count


def simulate_families(path: Path, founders: int = 600, variants: int = 8000) -> None:
    """A VCF of four generations that marry at random, of whom three in five were sampled."""
    rng = np.random.default_rng(0)
    frequencies = rng.uniform(0.1, 0.5, variants)
    generation = list(rng.random((founders, 2, variants)) < frequencies)
    people = list(generation)
    for _ in range(3):
        couples = rng.permutation(len(generation))[: len(generation) // 2 * 2].reshape(-1, 2)
        generation = [
            np.array([np.where(rng.random(variants) < 0.5, *generation[p]) for p in couple])
            for couple in couples
            for _ in range(rng.poisson(2.2))
        ]
        people += generation
    sampled = [person for person in people if rng.random() < 0.6]
    calls = np.array(["0/0", "0/1", "1/1"], dtype=object)
    with path.open("w") as file:
        names = "\t".join(f"s{number}" for number in range(len(sampled)))
        file.write("##fileformat=VCFv4.2\n")
        file.write(f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}\n")
        for position, row in enumerate(np.sum(sampled, axis=1).T, 1):
            file.write(f"1\t{position}\t.\tA\tC\t.\t.\t.\tGT\t" + "\t".join(calls[row]) + "\n")


def prune_cases(directory: Path) -> Iterator[Case]:
    path = directory / "plinkqc.genome"
    for threshold in (0.1875, 0.4):
        yield Case(
            f"plinkqc.genome, {threshold}",
            partial(aloof.prune, path, threshold),
            partial(unrelated, relatives_in(path, "PI_HAT", threshold)),
            "drop the most related",
            partial(drop_most_related, path, threshold),
        )
    if shutil.which("plink2") is None:
        print("plink2 is not installed, so the simulated families are left out", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def plink(flags: str) -> None:
            command = f"plink2 --memory 1000 {flags}".split()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        def king_cutoff() -> int:
            plink(f"--bfile all --king-cutoff all {KING_CUTOFF} --out cut")
            return len((folder / "cut.king.cutoff.in.id").read_text().splitlines()) - 1

        simulate_families(folder / "all.vcf")
        plink("--vcf all.vcf --double-id --make-bed --out all")
        plink("--bfile all --make-king triangle bin --out all")
        plink("--bfile all --make-king-table --king-table-filter 0.05 --out all")
        size = len((folder / "all.fam").read_text().splitlines())
        yield Case(
            f"{size:,} simulated relatives, {KING_CUTOFF}",
            partial(aloof.prune, folder / "all.kin0", KING_CUTOFF, folder / "all.fam"),
            partial(unrelated, relatives_in(folder / "all.kin0", "KINSHIP", KING_CUTOFF)),
            "plink2 --king-cutoff",
            king_cutoff,
        )


def schedule_case(name: str, resources: int, longest: int) -> Case:
    rng = np.random.default_rng(0)
    start = rng.integers(10**6, size=MANY)
    end, value = start + rng.integers(1, longest, MANY), rng.integers(1, 100, MANY)
    jobs = {"start": start, "end": end, "resources": rng.integers(resources, size=MANY)}

    def accept(order: Iterable[int]) -> list[int]:
        booked, kept = defaultdict(list), []
        for job in order:
            times, span = booked[jobs["resources"][job]], [int(start[job]), int(end[job])]
            at = bisect.bisect_right(times, span[0])
            if at % 2 == 0 and (at == len(times) or span[1] <= times[at]):
                times[at:at] = span
                kept.append(job)
        return kept

    def peer() -> int:
        orders = (np.argsort(key).tolist() for key in (end, -value, (end - start) / value))
        return max(int(value[accept(order)].sum()) for order in orders)

    solve = partial(aloof.schedule, jobs | {"value": value})
    return Case(name, solve, accept, "best of earliest end, value, and value for length", peer)


def schedule_cases(_: Path) -> Iterator[Case]:
    yield schedule_case("100,000 jobs on 100 resources", 100, 10_000)
    yield schedule_case("100,000 jobs on one resource", 1, 10_000)


def place_cases(_: Path) -> Iterator[Case]:
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 6000, (MANY // 4, 2))
    sizes = np.column_stack([rng.uniform(30, 90, len(places)), np.full(len(places), 12)])
    lows = (places[:, None] - sizes[:, None] * [(0, 0), (1, 0), (0, 1), (1, 1)]).reshape(-1, 2)
    boxes = np.hstack([lows, lows + sizes.repeat(4, axis=0)])
    groups = np.arange(MANY) // 4

    def accept(order: Iterable[int]) -> list[int]:
        cells, named, kept, rows = defaultdict(list), set(), [], boxes.tolist()
        for box in order:
            left, bottom, right, top = rows[box]
            near = set(itertools.product((left // 100, right // 100), (bottom // 100, top // 100)))
            if groups[box] not in named and not any(
                left < other[2] and other[0] < right and bottom < other[3] and other[1] < top
                for cell in near
                for other in cells[cell]
            ):
                kept.append(box)
                named.add(groups[box])
                for cell in near:
                    cells[cell].append(rows[box])
        return kept

    yield Case(
        "25,000 labels with four positions",
        partial(aloof.place, boxes, groups),
        accept,
        "first position that fits",
        lambda: len(accept(range(MANY))),
    )


def codes_cases(_: Path) -> Iterator[Case]:
    words = ["".join(letters) for letters in itertools.product("ACGT", repeat=7)]
    letters = np.array([list(word.encode()) for word in words], dtype=np.uint8).T.copy()
    position = {word: at for at, word in enumerate(words)}

    def accept(order: Iterable[str]) -> list[str]:
        blocked, kept = np.zeros(len(words), dtype=bool), []
        for word in order:
            if not blocked[position[word]]:
                kept.append(word)
                blocked |= (letters != letters[:, [position[word]]]).sum(axis=0) < 3
        return kept

    def random_passes() -> int:
        rng = np.random.default_rng(0)
        return max(len(accept(words[at] for at in rng.permutation(len(words)))) for _ in range(10))

    solve = partial(aloof.codes, words, 3)
    name = "DNA, length 7, Hamming distance 3"
    yield Case(name, solve, accept, "best of ten random passes", random_passes)


JOBS = {
    "prune": prune_cases,
    "schedule": schedule_cases,
    "place": place_cases,
    "codes": codes_cases,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=list(JOBS))
    args = parser.parse_args()
    rows, faults = [], 0
    for job in args.only:
        for case in JOBS[job](args.directory):
            began = time.perf_counter()
            result = case.solve()
            between = time.perf_counter()
            peer = case.peer()
            ended = time.perf_counter()
            if len(case.accept(result.vertices)) < len(result.vertices) or peer > result.bound:
                print(f"{case.name}: an invalid answer or a false bound", file=sys.stderr)
                faults += 1
            bound = "proven" if result.optimal else f"{result.bound:,}"
            ours = [f"{result.value:,}", bound, f"{between - began:.2f}"]
            rows.append(
                [job, case.name, *ours, case.peer_name, f"{peer:,}", f"{ended - between:.2f}"]
            )
    print(table(["job", "input", "aloof", "bound", "s", "greedy method", "its value", "s"], rows))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
