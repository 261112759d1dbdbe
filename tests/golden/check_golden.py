#!/usr/bin/env python3
"""Checks that seeded results are still those in expected.json.

Counts must be equal, and real numbers must agree to 1e-9. Only what was recorded is compared, so a release may add
fields, columns and tables. Digests, timings, the counts of events and windows, and the wording of messages are not
recorded. The cases are in golden_cases.py.
"""

import argparse
import csv
import hashlib
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from golden_cases import CASES

HERE = Path(__file__).resolve().parent
EXPECTED = HERE / "expected.json"
SCENARIOS = HERE / "scenarios"
RELEASED_INCLUDE = HERE.parent / "data/released/include"
PLUGINS = {"@cutoff": HERE.parents[1] / "examples/protocol/cutoff.cpp", "@handshake": HERE / "handshake.cpp"}

# These fields say how a run was made, and are not results.
NOT_RESULTS = set(
    "version options scenario_hash digest events windows lookahead_ps sync qsm timing run_s backend warnings doubts"
    " remark".split()
)
# These fields hold sentences, of which only the presence is pinned.
PROSE = {"warning", "prediction_note", "mean_field_note"}
REASONS = ("late", "no route", "too few free memories", "unanswered")
# A table with more rows than this is recorded as one fingerprint for each column.
MOST_ROWS = 16


class Failure(Exception):
    """A command that gave no results."""


def execute(command, folder):
    """Runs a command in a folder and returns its standard output. Raises Failure unless it succeeds."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=300)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(str(error)) from error
    if done.returncode != 0:
        raise Failure(f"{shlex.join(words)} ended with status {done.returncode}:\n{done.stderr.strip()}")
    return done.stdout


def plugin(name, scratch):
    """Returns the library of a plugin, which the first call compiles against the released header."""
    library = scratch / f"{name[1:]}.so"
    if not library.exists():
        compiler = shlex.split(os.environ.get("CXX") or "c++")
        flags = ["-std=c++20", "-shared", "-fPIC", "-I", RELEASED_INCLUDE]
        execute([*compiler, *flags, PLUGINS[name], "-o", library], scratch)
    return library


def read_csv(path):
    """Returns the rows of a result file whose fields are all numbers or empty."""

    def number(column, text):
        return None if not text else float(text) if column.endswith(("fidelity", "throughput", "qber")) else int(text)

    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    known = "request time start_time end_time delivered throughput fidelity true_fidelity sifted_bits qber secret_bits"
    columns = [column for column in known.split() if rows and column in rows[0]]
    return [{column: number(column, row[column]) for column in columns} for row in rows]


def results_of(record):
    """Returns the fields of a JSON object that are results. A table inside a row is named as in points.0.stages."""
    results = {}
    for key, value in record.items():
        if key in NOT_RESULTS:
            continue
        if key in PROSE:
            value = value is not None
        elif key == "reason" and value:
            value = next((reason for reason in REASONS if value.startswith(reason)), value)
        elif is_table(value):
            value = [results_of(row) for row in value]
            for index, row in enumerate(value):
                for inner in [column for column in row if is_table(row[column])]:
                    results[f"{key}.{index}.{inner}"] = row.pop(inner)
        results[key] = value
    return results


def is_table(value):
    return isinstance(value, list) and len(value) > 0 and isinstance(value[0], dict)


def sweep_results(summary):
    """Gives each estimate a name of its own, since a further measure adds rows to the table and not columns."""
    results = results_of(summary)
    for row in results.pop("estimates"):
        name = "estimates.{point}.{table}.{item}.{measure}".format(**row)
        results[name] = [row[column] for column in ("from", "to", "runs", "n", "mean", "standard_error", "low", "high")]
    return results


def measure(herald, arguments, scratch):
    """Runs one case. The results of `herald run` include its time series and, but for QKD, each delivered pair."""
    command = [herald, *(plugin(word, scratch) if word in PLUGINS else word for word in arguments), "--json"]
    if arguments[0] != "run":
        summary = json.loads(execute(command, SCENARIOS))
        return sweep_results(summary) if arguments[0] == "sweep" else results_of(summary)
    out = Path(tempfile.mkdtemp(dir=scratch))
    tables = ["timeline"] if "qkd.json" in arguments else ["timeline", "deliveries"]
    command += ["--out", out] + (["--deliveries"] if "deliveries" in tables else [])
    results = results_of(json.loads(execute(command, SCENARIOS)))
    return results | {f"{table}.csv": read_csv(out / f"{table}.csv") for table in tables}


def fingerprint(values, real):
    """Returns a hash of an exact column, or for a real one a hash of its gaps and a mean weighted by position."""
    if not real:
        whole = [int(value) if isinstance(value, float) and value.is_integer() else value for value in values]
        return hashlib.sha256(json.dumps(whole).encode()).hexdigest()[:10]
    weights = [1 + index * 0.6180339887498949 % 1 for index in range(len(values))]
    total = math.fsum(weight * (value or 0) for weight, value in zip(weights, values, strict=True))
    return [fingerprint([value is None for value in values], False)[:4], total / math.fsum(weights)]


def rounded(value):
    if isinstance(value, list):
        return [rounded(entry) for entry in value]
    return float(f"{value:.13g}") if isinstance(value, float) else value


def recorded(name, value):
    """Returns what expected.json keeps of one field or table."""
    if not is_table(value):
        return rounded(value)
    columns = {column: [row[column] for row in value] for column in value[0]}
    if len(value) <= MOST_ROWS and not name.endswith(".csv"):
        return {"columns": list(columns), "rows": [rounded(list(row)) for row in zip(*columns.values(), strict=True)]}
    prints = {
        column: rounded(fingerprint(values, any(isinstance(entry, float) for entry in values)))
        for column, values in columns.items()
    }
    return {"length": len(value), "fingerprints": prints}


def agree(expected, actual):
    if isinstance(expected, list) and isinstance(actual, list):
        return len(expected) == len(actual) and all(map(agree, expected, actual))
    if isinstance(expected, float) and type(actual) in (int, float):
        return math.isclose(expected, actual, rel_tol=1e-9, abs_tol=1e-11)
    return expected == actual and isinstance(expected, bool) == isinstance(actual, bool)


def comparisons(name, expected, actual):
    """Yields the place, the recorded value and the present value of all that was recorded of one field or table."""
    if not isinstance(expected, dict) or not isinstance(actual, list):
        yield name, expected, actual
    elif "rows" in expected:
        yield f"rows of {name}", len(expected["rows"]), len(actual)
        for index, (values, row) in enumerate(zip(expected["rows"], actual, strict=False)):
            for column, value in zip(expected["columns"], values, strict=True):
                yield f"{name}[{index}].{column}", value, row.get(column, "(missing)")
    else:
        yield f"rows of {name}", expected["length"], len(actual)
        for column, value in expected["fingerprints"].items():
            present = "(missing)"
            if actual and column in actual[0]:
                present = fingerprint([row[column] for row in actual], isinstance(value, list))
            yield f"fingerprint of {name}.{column}", value, present


def differences(expected, results):
    """Returns a line for each recorded value of one case that the results do not have."""
    fields = expected.get("fields", {}) | {name: value for name, value in expected.items() if name != "fields"}
    return [
        f"{place}: expected {json.dumps(old)}, got {json.dumps(new)}"
        for name, value in fields.items()
        for place, old, new in comparisons(name, value, results.get(name, "(missing)"))
        if not agree(old, new)
    ]


def record(results):
    """Returns the entry of one case. Its single values are gathered under "fields", so that they share a line."""
    kept = {name: recorded(name, value) for name, value in results.items()}
    fields = {name: value for name, value in kept.items() if not isinstance(value, dict | list)}
    return {"fields": fields} | {name: value for name, value in kept.items() if name not in fields}


def write_expected(cases):
    """Writes a line for each row of a table, and one for each other entry of a case."""

    def compact(value):
        return json.dumps(value, separators=(",", ":"))

    def entry(name, value):
        if isinstance(value, dict) and "rows" in value:
            rows = ",\n".join(f"  {compact(row)}" for row in value["rows"])
            return f' "{name}":{{"columns":{compact(value["columns"])},"rows":[\n{rows}]}}'
        return f' "{name}":{compact(value)}'

    blocks = [
        f'"{name}":{{\n' + ",\n".join(entry(*item) for item in cases[name].items()) + "}"
        for name in CASES
        if name in cases
    ]
    EXPECTED.write_text("{\n" + ",\n".join(blocks) + "\n}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("herald", type=lambda path: Path(path).resolve(), help="the program to check")
    parser.add_argument("filters", nargs="*", help="take only the cases whose names contain one of these")
    parser.add_argument("--record", action="store_true", help="rewrite the chosen cases in expected.json")
    options = parser.parse_intermixed_args()
    for part in options.filters:
        if not any(part in name for name in CASES):
            parser.error(f"no case has '{part}' in its name")
    chosen = [name for name in CASES if not options.filters or any(part in name for part in options.filters)]
    expected = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {}

    failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            try:
                results = measure(options.herald, CASES[name], Path(scratch))
                if options.record:
                    expected[name] = record(results)
                problems = differences(expected[name], results) if name in expected else ["it has not been recorded"]
            except (Failure, OSError, ValueError) as error:
                problems = [str(error)]
            if problems:
                failed += 1
                print(f"FAILED {name}\n  in tests/golden/scenarios: herald {shlex.join(CASES[name])}")
                print("\n".join(f"  {problem}" for problem in problems[:12]))
                if len(problems) > 12:
                    print(f"  and {len(problems) - 12} more differences")

    dropped = [] if options.record else [name for name in expected if name not in CASES]
    for name in dropped:
        print(f"FAILED {name}\n  it is in expected.json, but golden_cases.py no longer has it")
    if options.record and not failed:
        write_expected(expected)
    print(f"{len(chosen) - failed} of {len(chosen)} cases {'ran' if options.record else 'agree'}")
    return 1 if failed or dropped else 0


if __name__ == "__main__":
    sys.exit(main())
