#!/usr/bin/env python3
"""Run each router topology with a workload file beside it: check_topologies.py HERALD FILE...

Every pair of routers in turn asks for pairs. A request may be refused for want of a route or of memories, but the
others must deliver, and two threads must give the same answer as one.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path


def workload_for(topology, routers):
    channels = len(topology.get("cchannels", [])) + 2 * len(topology.get("cconnections", []))
    meshed = channels >= len(routers) * (len(routers) - 1) or "cconnections_table" in topology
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


def check(herald, file):
    topology = json.loads(file.read_text())
    routers = [node["name"] for node in topology["nodes"] if node["type"] == "QuantumRouter"]
    if not routers:
        return
    with tempfile.NamedTemporaryFile("w", suffix=".json") as workload:
        json.dump(workload_for(topology, routers), workload)
        workload.flush()
        command = [herald, "run", file, workload.name, "--json", "--threads"]
        one, two = (json.loads(subprocess.check_output([*command, threads])) for threads in "12")
    approved = [request for request in one["requests"] if request["approved"]]
    assert approved and all(request["delivered"] > 0 for request in approved), file
    assert (one["digest"], one["requests"]) == (two["digest"], two["requests"]), file
    print(f"{file.name}: {len(approved)} requests, {sum(request['delivered'] for request in approved)} pairs")


if __name__ == "__main__":
    for name in sys.argv[2:]:
        check(sys.argv[1], Path(name))
