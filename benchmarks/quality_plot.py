"""The plot of quality against time: aloof's traces as curves, and the peers' answers as points."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aloof.io.notes import counted
from benchmarks.solvers import SOLVERS
from benchmarks.standings import DENSE, Standings

EARLIEST = 1e-3
MARKERS = "os^Dvx"


def draw(standings: Standings, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, folders in zip(panels, (DENSE, ("work",)), strict=True):
        _panel(axes, standings, folders)
    panels[0].set_ylabel("graphs at the best value published or found (%)")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, dpi=130)


def _panel(axes: Axes, standings: Standings, folders: Sequence[str]) -> None:
    index = standings.index
    best = {entry.file: entry.best_known for entry in index.values()}
    for run in standings.records:
        if index[run.file].beats(run.value, best[run.file]):
            best[run.file] = run.value

    for threads, style in {1: "--", standings.threads: "-"}.items():
        runs = standings.runs("aloof", threads)
        if entries := standings.entries(folders, runs):
            reached = (runs[entry.file].seconds_to(best[entry.file], entry) for entry in entries)
            times = sorted(max(at, EARLIEST) for at in reached if at is not None)
            shares = [100 * count / len(entries) for count in range(len(times) + 1)]
            label = f"aloof, {counted(threads, 'thread', 'threads')} ({len(entries)} graphs)"
            steps = [EARLIEST, *times, max([standings.limit, *times])], [*shares, shares[-1]]
            axes.step(*steps, style, where="post", color="black", label=label)

    # A peer tells only its last answer, so it has one point for each limit that it was given.
    points: dict[tuple[str, int], list[tuple[float, float]]] = {}
    for limit in sorted({run.time_limit for run in standings.records if run.time_limit}):
        for name, runs in standings.peers(folders, limit).items():
            tried = [run for run in runs.values() if not run.note.startswith("unsuited")]
            hits = sum(not index[run.file].beats(best[run.file], run.value) for run in tried)
            if tried:
                points.setdefault((name, len(tried)), []).append((limit, 100 * hits / len(tried)))
    for (name, count), series in points.items():
        rank = list(SOLVERS).index(name.partition(",")[0]) - 1
        style = f"C{rank}{MARKERS[rank % len(MARKERS)]}:"
        label = f"{name} ({count} graphs)"
        axes.plot(*zip(*series, strict=True), style, fillstyle="none", label=label)

    axes.set(title=", ".join(folders), xscale="log", xlabel="seconds", ylim=(-2, 102))
    axes.set_xlim(EARLIEST, 1.5 * standings.limit)
    axes.grid(alpha=0.3)
    if axes.lines:
        axes.legend(fontsize="small", loc="upper left")
