import json
import shlex
import subprocess
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"


def command(line):
    """The JSON of `herald LINE`."""
    finished = subprocess.run(["herald", *shlex.split(line), "--json"], capture_output=True, timeout=60)
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)


def assert_same_as_csv(table, path, **tolerance):
    """To the last bit, unless a tolerance is given. The file may have more columns."""
    written = pd.read_csv(path, dtype={"digest": str, "scenario_hash": str})
    pd.testing.assert_frame_equal(
        pd.DataFrame(table), written[list(table)], check_dtype=False, check_exact=not tolerance, **tolerance
    )


def request(initiator, responder, **more):
    fields = {"start_time": "1s", "end_time": "1.05s", "memo_size": 5, "fidelity": 0.5}
    return {"requests": [{"initiator": initiator, "responder": responder, **fields, **more}]}
