#!/usr/bin/env python3
"""Hold the output of `herald schema` against an independent validator: check_schema.py HERALD [FILE...]

The project's scenarios and each FILE must be valid, and the schema must agree with `herald check --strict` on changes
to a scenario of each family.
"""

import json
import subprocess
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

ROOT = Path(__file__).parent.parent
NODE_WITHOUT_NAME = {"type": "QuantumRouter"}

# A path, its values that are right, and those that are wrong.
COMMON = [
    (("$schema",), ["herald.schema.json"], []),
    (("set",), [{"nodes.0.seed": 1}], [[]]),
    (("stop_tim",), [], [1]),
    (("stop_time",), [3e12, "3s", " 3e6 µs", "3e12", "3 SEC", "3000 msecs"], [-1, "3km", "3 Ms", True]),
    (("nodes", 0, "seed"), [6.0, 2**64 - 1, None, "6"], [0.5, -1, 2**64, "6s"]),
    (("nodes", 0, "name"), [], [None, "", 7]),
    (("nodes", 0, "type"), [], [7, None]),
    (("nodes", 0, "colour"), [], ["red"]),
    (("nodes", 0), [], [NODE_WITHOUT_NAME, 1]),
]
CHANGES = {
    "chain.json": [
        (("nodes", 0, "type"), [" quantumROUTER", "DQCNode"], []),
        (("stop_time",), [float("inf"), "Infinity", "inf", 1e23], ["infinite"]),
        (("purification_pairing",), ["any"], ["all"]),
        (("cconnections",), [[{"node1": "alice", "node2": "west", "delay": -1}]], []),
        (("defaults", "MemoryArray", "cutoff_flag"), [True, "TRUE"], ["yes"]),
        (("formalism",), ["Density_Matrix"], ["matrix"]),
        (("defaults", "MemoryArray", "frequency"), [0, "2kHz", "20 KHz", "1 MHZ"], [1e-5, "1 mhz"]),
        (("defaults", "MemoryArray", "fidelity"), [1, "1"], [1.5, "1s"]),
        (("defaults", "SingleAtomBSM"), [{"detectors": [{}, {}]}], [{"detectors": [{}]}]),
        (("flows",), [], [[]]),
    ],
    "qkd_link.json": [
        (("qchannels", 0, "attenuation"), ["0.2 dB/km"], [None, -1]),
        (("stop_time",), [], [5e18]),
        (("nodes", 0, "type"), [], ["Toaster"]),
        (("protocol",), [{"key_size": 256}], [{"key_size": 0}, "nested"]),
    ],
    "switch.json": [
        (("flows", 0, "rate"), ["1Hz"], [0]),
        (("requests",), [], [[]]),
    ],
}
RANDOM = {"type": "random_requests", "duration": ["1s", 2e12], "memo_size": 4, "retry_delay": ["1s", "2s"]}
PARTS = [
    ({}, True),
    ({"applications": [RANDOM]}, True),
    ({"applications": {"random_requests": RANDOM}}, True),
    ({"key_requests": [{"initiator": "a", "responder": "b"}]}, True),
    ({"flows": [{"initiator": "a", "responder": "b", "rate": 1}], "warmup": "1s"}, True),
    ({"cconnections_table": {"labels": ["a"]}}, True),
    ({"applications": [RANDOM | {"duration": [1, 2, 3]}]}, False),
    ({"requests": [{"initiator": "a"}]}, False),
    ({"flows": [], "key_requests": []}, False),
    ([], False),
]


def changed(file, path, value):
    scenario = place = json.loads((ROOT / "examples" / file).read_text())
    for step in path[:-1]:
        place = place[step] if isinstance(step, int) else place.setdefault(step, {})
    place[path[-1]] = value
    return scenario


def check_properties(schema):
    """Each key is described, and its default is valid."""
    for name, section in schema["$defs"].items():
        for key, declared in section["properties"].items():
            assert len(declared["description"]) > 1, (name, key)
            if "default" in declared:
                Draft202012Validator(declared).validate(declared["default"])


def main():
    herald, *others = sys.argv[1:]
    schema = json.loads(subprocess.check_output([herald, "schema"]))
    Draft202012Validator.check_schema(schema)
    check_properties(schema)
    validator = Draft202012Validator(schema)

    files = [*ROOT.glob("examples/*.json"), *ROOT.glob("tests/data/reference/*.json"), *map(Path, others)]
    files += ROOT.glob("tests/data/cases/*.json")
    files = [file for file in files if file.name != "expected.json"]
    for file in files:
        validator.validate(json.loads(file.read_text()))
    for part, valid in PARTS:
        assert validator.is_valid(part) == valid, part

    count = 0
    for file, changes in CHANGES.items():
        for path, right, wrong in COMMON + changes:
            for valid, value in [(True, each) for each in right] + [(False, each) for each in wrong]:
                scenario = changed(file, path, value)
                command = [herald, "check", "/dev/stdin", "--strict"]
                check = subprocess.run(command, input=json.dumps(scenario), capture_output=True, text=True, check=False)
                assert check.returncode == (0 if valid else 2), (file, path, value, check.stderr)
                assert validator.is_valid(scenario) == valid, (file, path, value)
                count += 1
    print(f"{len(files)} files are valid, and the schema agrees with herald check on {count} changes")


if __name__ == "__main__":
    main()
