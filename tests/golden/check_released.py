#!/usr/bin/env python3
"""Checks that the files in tests/data/released/, which the first release wrote, still open whole."""

import argparse
import csv
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from check_golden import Failure, differences, execute, record, results_of, sweep_results

RELEASED = Path(__file__).resolve().parents[1] / "data/released"
RUN = "run network.json --seed 1"
SWEEP = "sweep network.json --vary protocol=nested,swap_asap --out sweep"


def require(condition, complaint):
    if not condition:
        raise Failure(complaint)


def require_same(released, present):
    problems = differences(record(released), present)
    require(not problems, "\n  ".join(problems))


def read_json(path):
    return json.loads(path.read_text())


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def values_in(data):
    """Returns every number and text anywhere in a JSON value."""
    if isinstance(data, dict | list):
        return set().union(*map(values_in, data.values() if isinstance(data, dict) else data))
    return {data}


def require_page(herald, folder, kind, figures):
    """Reports on the folder named after its kind, and requires these figures in the data that the page embeds."""
    report = herald(f"report {kind}")
    require([result["kind"] for result in report["results"]] == [kind], f"the report holds {report['results']}")
    data = re.search(r'<script[^>]*"application/json"[^>]*>(.*?)</script>', (folder / report["page"]).read_text(), re.S)
    require(data, "the page embeds no data")
    missing = set(figures) - values_in(json.loads(data[1]))
    require(not missing, f"the page lacks {missing}")


def require_released_run(summary):
    require_same(results_of(read_json(RELEASED / "run/summary.json")), results_of(summary))


def require_not_run_again(folder):
    """A run that is made again takes another time, so the released times show that each came from the journal."""
    times = {(row["point"], row["seed"]): float(row["seconds"]) for row in read_rows(folder / "sweep/timing.csv")}
    for row in read_rows(RELEASED / "sweep/timing.csv"):
        require(times.get((row["point"], row["seed"])) == float(row["seconds"]), f"this run was not kept: {row}")


def report_of_run(herald, folder):
    figures = [request["true_fidelity"] for request in read_json(RELEASED / "run/summary.json")["requests"]]
    figures += [row["node"] for row in read_rows(RELEASED / "run/nodes.csv")]
    figures += [int(row["end_time"]) for row in read_rows(RELEASED / "run/timeline.csv")]
    require_page(herald, folder, "run", figures)


def report_of_sweep(herald, folder):
    require_page(
        herald, folder, "sweep", [row["mean"] for row in read_json(RELEASED / "sweep/summary.json")["estimates"]]
    )


def resumed_sweep(herald, folder):
    released = sweep_results(read_json(RELEASED / "sweep/summary.json"))
    require_same(released, sweep_results(herald(f"{SWEEP} --seeds 2")))
    require_same(released, sweep_results(read_json(folder / "sweep/summary.json")))
    require_not_run_again(folder)


def extended_sweep(herald, folder):
    extended = sweep_results(herald(f"{SWEEP} --seeds 3"))
    require_not_run_again(folder)
    require(extended["complete"] and len(extended["runs"]) == 6, "the sweep does not have its six runs")
    fresh = sweep_results(herald(f"{SWEEP} --seeds 3 --force"))
    # A measure that the released runs lack has fewer values, so only the released measures are compared.
    known = sweep_results(read_json(RELEASED / "sweep/summary.json"))
    # The released runs were kept without the doubts that a repeater network now has.
    for point in fresh["points"]:
        del point["doubted"]
    require_same({name: fresh[name] for name in known}, extended)


def assignment(herald, folder):
    require_released_run(herald(f"{RUN} --threads 2 --assignment assignment.json --out placed"))
    workers = {row["node"]: int(row["worker"]) for row in read_rows(folder / "placed/nodes.csv")}
    require(workers == read_json(RELEASED / "assignment.json")["assignment"], f"the nodes were placed as {workers}")


def cost_model(herald, _folder):
    require_released_run(herald(f"{RUN} --threads 2 --partition cost --cost-model costs.json"))


def measured_load(herald, _folder):
    events = {row["node"]: int(row["events"]) for row in read_rows(RELEASED / "run/nodes.csv")}
    for weights in ("run", "run/nodes.csv"):
        parts = herald(f"partition network.json --parts 2 --weights {weights}")
        loads = [sum(count for node, count in events.items() if parts["assignment"][node] == part) for part in (0, 1)]
        require_same({"load_max_over_mean": 2 * max(loads) / sum(loads)}, parts)


def recording(herald, _folder):
    # A replay fails unless its outcomes are those of the recorded run. Each pass over the file has 164 operations.
    operations = read_json(RELEASED / "run/summary.json")["qsm"]["operations"]
    rows = herald("bench qsm --replay run.rec --time-ms 1 --backend cpu")["rows"]
    require(rows, "the replay has no rows")
    for row in rows:
        require(row["operations"] > 0 and row["operations"] % operations == 0, f"a pass was not whole: {row}")


CHECKS = [
    report_of_run,
    report_of_sweep,
    resumed_sweep,
    extended_sweep,
    assignment,
    cost_model,
    measured_load,
    recording,
]


def run_on_copy(check, program):
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(RELEASED, Path(scratch) / "released")
        check(lambda words: json.loads(execute([program, *words.split(), "--json"], folder)), folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herald", type=lambda path: Path(path).resolve(), help="the program to check")
    program = parser.parse_args().herald
    failed = 0
    for check in CHECKS:
        try:
            run_on_copy(check, program)
        except (Failure, OSError, KeyError, ValueError) as error:
            failed += 1
            print(f"FAILED {check.__name__}\n  {type(error).__name__}: {error}")
    print(f"{len(CHECKS) - failed} of {len(CHECKS)} checks pass")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
