#!/usr/bin/env python3
"""Run each topology on one thread and on two, which must give the same answer: check_topologies.py HERALD FILE...

A router topology gets a workload file in which every pair of routers in turn asks for pairs. A request may be refused
for want of a route or of memories, but the others must deliver. A QKD topology runs as it is, and must give keys.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path


def workload_for(topology, routers):
    channels = {(each["source"], each["destination"]) for each in topology.get("cchannels", [])}
    for each in topology.get("cconnections", []):
        channels |= {(each["node1"], each["node2"]), (each["node2"], each["node1"])}
    meshed = channels >= set(itertools.permutations(routers, 2)) or "cconnections_table" in topology
    requests = [
        {
            "initiator": one,
            "responder": other,
            "start_time": f"{2 * turn + 1}s",
            "end_time": f"{2 * turn + 3}s",
            "memo_size": 1,
            "fidelity": 0.3,
        }
        for turn, (one, other) in enumerate(itertools.combinations(routers, 2))
    ]
    return {"stop_time": "1h", "requests": requests} | ({} if meshed else {"classical_delay": "1ms"})


def run(herald, files, table):
    command = [herald, "run", *files, "--json", "--threads"]
    one, two = (json.loads(subprocess.check_output([*command, threads])) for threads in "12")
    assert (one["digest"], one[table]) == (two["digest"], two[table]), files[0]
    return one[table]


def check_qkd(herald, file):
    subprocess.check_output([herald, "check", file])
    sessions = run(herald, [file], "sessions")
    assert sessions and all(session["keys"] > 0 for session in sessions), file
    print(f"{file.name}: {len(sessions)} sessions, {sum(session['keys'] for session in sessions)} keys")


def check(herald, file):
    topology = json.loads(file.read_text())
    routers = [node["name"] for node in topology["nodes"] if node["type"] in ("QuantumRouter", "DQCNode")]
    if not routers:
        check_qkd(herald, file)
        return
    with tempfile.NamedTemporaryFile("w", suffix=".json") as workload:
        json.dump(workload_for(topology, routers), workload)
        workload.flush()
        approved = [request for request in run(herald, [file, workload.name], "requests") if request["approved"]]
    assert approved and all(request["delivered"] > 0 for request in approved), file
    print(f"{file.name}: {len(approved)} requests, {sum(request['delivered'] for request in approved)} pairs")


def check_chicago(herald, file):
    workload = Path(__file__).parent.parent / "examples/chicago.json"
    # The study's slots really are shorter than its detectors can resolve.
    warnings = json.loads(subprocess.check_output([herald, "check", file, workload, "--json"]))["warnings"]
    assert all("time_resolution" in warning for warning in warnings), warnings
    requests = run(herald, [file, workload, "--strict", "--set", "stop_time=3s"], "requests")
    assert any(request["delivered"] > 0 for request in requests), workload


if __name__ == "__main__":
    for path in map(Path, sys.argv[2:]):
        check(sys.argv[1], path)
        if path.name == "starlight.json":
            check_chicago(sys.argv[1], path)
