"""These tests need `herald` to be importable and its command on the PATH, as after `pip install`."""

import json
from pathlib import Path

import pytest
from support import EXAMPLES


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def chain():
    """The example, cut short. It is also saved as chain.json."""
    scenario = json.loads((EXAMPLES / "chain.json").read_text())
    scenario["requests"][0].update(end_time="1.1s")
    del scenario["requests"][1]
    Path("chain.json").write_text(json.dumps(scenario))
    return scenario
