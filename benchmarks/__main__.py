"""Runs the benchmarks one after another, and prints a line for each comparison."""

import argparse
import platform
import re
from functools import partial
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks import (
    delivery,
    expected_times,
    fits,
    large_systems,
    peers,
    plans,
    plants,
    programs,
    refusals,
    start_up,
)
from benchmarks.measure import Row
from engine.core.threads import machine_cores


def hardware() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    return (
        f"{names[0] if names else platform.machine()}, {machine_cores()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB; "
        f"Python {platform.python_version()}, {libraries}"
    )


def duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def line(row: Row) -> str:
    ratio = "" if row.ratio is None else f"{row.ratio:,.{2 if row.ratio < 100 else 0}f}×"
    times = duration(row.ours_seconds), duration(row.other_seconds)
    return "| " + " | ".join([row.work, row.beside, *times, ratio, row.target, row.note]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="the Python that has peers.txt installed")
    parser.add_argument("--quick", action="store_true", help="smaller sizes, in a few minutes")
    parser.add_argument("--only", nargs="+", metavar="GROUP", help="modules of benchmarks/ to run")
    options = parser.parse_args()
    groups = {
        "peers": partial(peers.run, python=options.peers),
        "large_systems": large_systems.run,
        "plants": plants.run,
        "programs": programs.run,
        "plans": plans.run,
        "fits": fits.run,
        "delivery": delivery.run,
        "start_up": start_up.run,
        "refusals": refusals.run,
        "expected_times": expected_times.run,
    }
    if unknown := set(options.only or ()) - set(groups):
        parser.error(f"no group {', '.join(sorted(unknown))}: choose from {', '.join(groups)}")
    print(hardware(), end="\n\n")
    print("| Work | Beside | Ours | Other | Ratio | Target | Note |\n" + "|---" * 7 + "|")
    for name in options.only or groups:
        for row in groups[name](options.quick):
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
