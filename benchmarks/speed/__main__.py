"""Speed, memory and disk. Times are ratios to a peer in the same run."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.papers.markdown import table, verdict
from benchmarks.speed.measure import Measured
from benchmarks.speed.parts import QUICK, SLOW, Benchmark, work_seconds


def _stage_table(runs: dict[str, Measured]) -> str:
    stages = dict.fromkeys(stage for run in runs.values() for stage in run.stages if "/" not in stage)
    rows = [[stage, *(f"{run.stages.get(stage, 0):.1f}" for run in runs.values())] for stage in stages]
    rest = ["Prefect and imports", *(f"{run.seconds - work_seconds(run):.1f}" for run in runs.values())]
    return table(" | ".join(["seconds", *runs]), [rest, *rows])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(QUICK)} (the default), or {', '.join(SLOW)}")
    parser.add_argument("--regions", type=int, help="for `year` (25; at most 249) and `regions` (20,000)")
    parser.add_argument("--every", type=int, default=7, help="days between runs early in `year` (7)")
    parser.add_argument(
        "--keep", type=Path, help="a new folder in which to leave the inputs and data folders"
    )
    given = parser.parse_args()
    if unknown := set(given.parts) - {*QUICK, *SLOW}:
        parser.error(f"there is no part named {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        if given.keep:
            given.keep.mkdir(parents=True)
        benchmark = Benchmark(given.keep or Path(scratch), given.regions, given.every)
        print(table("work | target | measured | result", []), flush=True)
        for part in given.parts or QUICK:
            for *cells, met in getattr(benchmark, part)():
                print(f"| {' | '.join(cells)} | {'' if met is None else verdict(met)} |", flush=True)
        if benchmark.runs:
            print(f"\n{_stage_table(benchmark.runs)}")
        if "peer" in vars(benchmark):
            print(f"\nP = {benchmark.peer:.1f} s")


if __name__ == "__main__":
    main()
