#!/usr/bin/env python3
"""Regenerate the data of figures 2 to 7 of Yau, Vasantam and Vardoyan, "Service-the-Longest-Queue Among d Choices
Policy for Quantum Entanglement Switching", as CSV files, and check what the paper's text says of each figure.

The text gives the base case (200 flows, 10 servers, load 0.9, back-off rate 1) and what each figure varies. The points
on the axes are this script's own.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

Json = dict[str, Any]
FLOWS = 200
RESULTS = ["response_time", "response_time_low", "response_time_high", "mean_field_response_time", "warning"]
ERROR = "mean_field_error_percent"


@dataclass(frozen=True)
class Point:
    """The flags of one run."""

    policy: str = "slq"
    choices: int = 2
    load: float = 0.9
    backoff: float = 1
    servers: int = 10


def plan(quick: bool) -> dict[int, list[Point]]:
    """The runs of each figure."""
    choices = [1, 2, 3, 5] if quick else [1, 2, 3, 4, 5, 7, 10]
    loads = [0.9] if quick else [0.5, 0.7, 0.9]
    curves = [2] if quick else [1, 2, 3]
    backoffs = [0.25, 1, 4] if quick else [0.1, 0.25, 0.5, 1, 2, 4, 10]
    servers = [5, 10, 40] if quick else [2, 5, 10, 20, 50, 100, 200]
    policies = [Point(policy, d) for policy in ("slq", "jsq") for d in choices]
    return {
        2: [Point(choices=d, load=load) for load in loads for d in choices],
        3: [Point(choices=d, backoff=backoff) for d in curves for backoff in backoffs],
        4: [Point(choices=d, servers=m) for d in curves for m in servers],
        5: policies,
        6: policies,
        7: [Point(load=load) for load in (0.7, 0.9, 0.99)],
    }


def simulate(herald: str, point: Point, arrivals: str, seed: int) -> Json:
    flags = {**asdict(point), "flows": FLOWS, "arrivals": arrivals, "seed": seed}
    command = [herald, "switch", "--json", *(f"--{name}={value}" for name, value in flags.items())]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        sys.stderr.write(run.stderr)
        sys.exit(run.returncode)
    result: Json = json.loads(run.stdout)
    if result["response_time"] is None:
        sys.exit(f"no request was served in {arrivals} arrivals")
    return result


def rows_of(figure: int, point: Point, result: Json) -> list[Json]:
    if figure == 7:
        return [{"load": point.load, **row} for row in result["queue_lengths"]]
    fields = [ERROR, *RESULTS] if figure == 6 else RESULTS
    return [{**asdict(point), "servers_per_flow": point.servers / FLOWS, **{name: result[name] for name in fields}}]


def write_csv(path: Path, rows: Sequence[Json]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def falls(values: Iterable[float]) -> bool:
    return all(later < earlier for earlier, later in pairwise(values))


def distance(result: Json) -> float:
    """The total variation distance between the simulated and the mean-field distribution of queue lengths."""
    return float(sum(abs(row["share"] - row["mean_field_share"]) for row in result["queue_lengths"]) / 2)


def claims(points: dict[int, list[Point]], results: dict[Point, Json]) -> list[tuple[int, str, bool, list[float]]]:
    """For each statement of the paper: its figure, its sense, whether the runs bear it out, and the values."""

    def series(figure: int, field: str, **fixed: object) -> list[float]:
        return [results[point][field] for point in points[figure] if fixed.items() <= asdict(point).items()]

    by_choices = series(2, "response_time", load=0.9)
    gains = [earlier - later for earlier, later in pairwise(by_choices)]
    by_backoff = series(3, "response_time", choices=2)
    by_servers = series(4, "response_time", choices=2)
    ratios = [
        jsq / slq
        for jsq, slq in zip(
            series(5, "response_time", policy="jsq"), series(5, "response_time", policy="slq"), strict=True
        )
    ]
    # With one choice both mean fields are exact, so their errors are noise.
    slq_errors = series(6, ERROR, policy="slq")[1:]
    jsq_errors = series(6, ERROR, policy="jsq")[1:]
    slq_is_closer = all(slq < jsq for slq, jsq in zip(slq_errors, jsq_errors, strict=True))
    distances = [distance(results[point]) for point in points[7]]
    return [
        (2, "more choices shorten the response", falls(by_choices), by_choices),
        (2, "the second choice gains more than all later ones", gains[0] > sum(gains[1:]), gains),
        (3, "a higher back-off rate shortens the response", falls(by_backoff), by_backoff),
        (4, "more servers shorten the response", falls(by_servers), by_servers),
        (5, "JSQ responds sooner than SLQ (ratio)", max(ratios) < 1, ratios),
        (6, "the mean field errs more for JSQ (%, from d = 2)", slq_is_closer, jsq_errors),
        (
            6,
            "for SLQ it errs by under 5% at d = 2, and more beyond",
            slq_errors[0] < min(5, slq_errors[-1]),
            slq_errors,
        ),
        (
            7,
            "the distributions are close, least so at load 0.99",
            max(distances[:-1]) < min(0.05, distances[-1]),
            distances,
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--herald", default=str(Path(__file__).resolve().parents[1] / "build/bin/herald"))
    parser.add_argument("--out", type=Path, required=True, help="the folder for figure2.csv to figure7.csv")
    parser.add_argument("--arrivals", help="in each run: 1e8 by default, and 1e9 in the paper")
    parser.add_argument("--quick", action="store_true", help="fewer points, and 5e5 arrivals by default")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="runs at a time")
    parser.add_argument("--force", action="store_true", help="replace earlier files")
    options = parser.parse_args()

    points = plan(options.quick)
    paths = {figure: options.out / f"figure{figure}.csv" for figure in points}
    if shutil.which(options.herald) is None:
        parser.error(f"{options.herald} is not a program; build it with tools/dev build, or name it with --herald")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    for path in paths.values():
        if path.exists() and not options.force:
            parser.error(f"{path} exists; --force replaces it")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"--out: {error}")

    arrivals = options.arrivals or ("5e5" if options.quick else "1e8")
    distinct = list(dict.fromkeys(point for runs in points.values() for point in runs))
    with ThreadPoolExecutor(options.jobs) as pool:
        outcomes = pool.map(lambda point: simulate(options.herald, point, arrivals, options.seed), distinct)
        results = dict(zip(distinct, outcomes, strict=True))

    for figure, runs in points.items():
        write_csv(paths[figure], [row for point in runs for row in rows_of(figure, point, results[point])])
    for figure, claim, holds, values in claims(points, results):
        print(f"figure {figure} {'agrees' if holds else 'differs'}: {claim}: {', '.join(f'{v:.4g}' for v in values)}")
    if unsettled := sum(result["warning"] is not None for result in results.values()):
        print(f"{unsettled} of {len(results)} runs were too short for an interval; raise --arrivals", file=sys.stderr)


if __name__ == "__main__":
    main()
