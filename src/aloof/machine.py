"""How many cores, and how much memory, this process may really use."""

import contextlib
import functools
import itertools
import math
import os
from collections.abc import Iterator

_ALLOCATED_CORES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NCPUS",  # PBS Pro
    "PBS_NUM_PPN",  # Torque
    "NSLOTS",  # Grid Engine, on all hosts together
    "LSB_DJOB_NUMPROC",  # LSF, likewise
)


def usable_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(min(allowed or 1, cgroup_cores("/"), allocated_cores()))


def usable_memory() -> int:
    """In bytes: the least of the machine's, its control groups' and the process's own limit."""
    try:
        import resource

        own_limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), own_limit]
    except (ImportError, OSError, ValueError):  # Windows has neither call.
        import psutil

        sizes = [psutil.virtual_memory().total]
    return int(min(size for size in (*sizes, cgroup_memory("/"), 2**63) if size > 0))


def allocated_cores() -> float:
    """What a batch scheduler gave this job here, or infinity. Many do not enforce it."""
    counts = [os.environ.get(name, "") for name in _ALLOCATED_CORES]
    # A job on several hosts has a list of them, each with its slots.
    words = os.environ.get("LSB_MCPU_HOSTS", "").split()
    hosts = list(zip(words[::2], words[1::2], strict=False))
    if host_file := os.environ.get("PE_HOSTFILE"):
        hosts += [(row[0], row[1]) for row in map(str.split, _lines(host_file)) if row[1:]]
    if hosts:
        import socket

        here = socket.gethostname().partition(".")[0]
        slots = [count for host, count in hosts if host.partition(".")[0] == here]
        counts.append(str(sum(_positive(slots))))
    return min(_positive(counts), default=math.inf)


@functools.cache
def cgroup_cores(root: str) -> float:
    """The tightest CPU quota of this process's control groups, in whole cores, or infinity."""
    quotas = [math.inf]
    for folder in _cgroups(root, "cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            limit = _numbers(folder, names)
            if len(limit) == 2:
                quotas.append(math.ceil(limit[0] / limit[1]))
    return min(quotas)


def cgroup_memory(root: str) -> float:
    """The tightest memory limit of this process's control groups, in bytes, or infinity."""
    names = ["memory.max", "memory.limit_in_bytes"]
    limits = [size for folder in _cgroups(root, "memory") for size in _numbers(folder, names)]
    return min(limits, default=math.inf)


def _cgroups(root: str, controller: str) -> Iterator[str]:
    """The folders of this process's groups and of all above them, in both versions of cgroups."""
    for line in ["0::/", f"1:{controller}:/", *_lines(os.path.join(root, "proc/self/cgroup"))]:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            mount = os.path.join(root, "sys/fs/cgroup", controller if controllers else "")
            yield from itertools.accumulate([mount, *filter(None, path.split("/"))], os.path.join)


def _numbers(folder: str, names: list[str]) -> list[int]:
    """Those in these files. No limit is written as "max" or as -1, and gives none."""
    lines = [line for name in names for line in _lines(os.path.join(folder, name))]
    return _positive(" ".join(lines).split())


def _positive(words: list[str]) -> list[int]:
    return [int(word) for word in words if word.isdecimal() and int(word)]


def _lines(path: str) -> list[str]:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read()).splitlines()
    return []
