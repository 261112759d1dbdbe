"""How the package lives in the process of its user."""

import ctypes
import importlib.resources
import json
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import herald
import pytest
from support import ROOT

DAYS = {"requests.0.end_time": "10d"}
ENDLESS = {
    "run": lambda: herald.run("chain.json", overrides=DAYS, threads=2, out="out"),
    "sweep": lambda: herald.sweep("chain.json", overrides=DAYS, threads=2),
    "exact": lambda: herald.purify("stringent", fidelity="0.8:1:1e6", rounds=1000, pump=True, damping=0.01, threads=2),
    "sampled": lambda: herald.purify("dejmps", fidelity=0.9, method="sampled", samples=10**9),
}


@pytest.mark.filterwarnings("ignore::herald.HeraldWarning")
@pytest.mark.parametrize("job", ENDLESS)
def test_ctrl_c_stops_a_job_and_leaves_no_thread(chain, job):
    """The timer is Python code, so it also shows that the job does not hold the GIL."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.15, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        ENDLESS[job]()
    timer.join()
    signal.signal(signal.SIGINT, handler)
    assert threading.active_count() == 1
    assert not list(Path().rglob("*.unfinished"))
    assert all(json.loads(summary.read_text())["partial"] for summary in Path().rglob("summary.json"))


def test_jobs_run_side_by_side_print_nothing_and_leave_signals_alone(chain, capfd):
    def actions():
        """A handler, and the flags that follow its mask in glibc's struct sigaction."""
        buffers = {
            number: ctypes.create_string_buffer(256) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGABRT)
        }
        assert all(ctypes.CDLL(None).sigaction(number, None, buffer) == 0 for number, buffer in buffers.items())
        return [(buffer[:8], buffer[136:140]) for buffer in buffers.values()]

    handler = signal.signal(signal.SIGTERM, lambda *_: None)
    signal.signal(signal.SIGABRT, signal.getsignal(signal.SIGABRT) or signal.SIG_DFL)
    before = actions()
    with ThreadPoolExecutor(4) as pool:
        digests = set(pool.map(lambda _: herald.run(chain, threads=2).digest, range(4)))
    herald.purify("dejmps")
    herald.sweep(chain, seeds=2)
    assert actions() == before
    signal.signal(signal.SIGTERM, handler)
    assert digests == {herald.run(chain).digest}
    assert capfd.readouterr() == ("", "")


def test_a_failure_to_write_is_an_os_error(chain):
    Path("out").mkdir()
    Path("out/requests.csv").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space left"):
        herald.run(chain, out="out")


def test_deliveries_that_cannot_be_written_cost_no_summary(chain):
    Path("out").mkdir()
    Path("out/deliveries.csv").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space left"):
        herald.run(chain, out="out", deliveries=True)
    assert Path("out/summary.json").exists()


def test_the_package_needs_only_numpy_and_is_typed():
    script = "import herald, sys; assert not {'pandas', 'networkx'} & set(sys.modules); print(herald.__version__)"
    version = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert subprocess.run(["herald", "--version"], capture_output=True, text=True).stdout == f"herald {version}"
    assert all((importlib.resources.files(herald) / name).is_file() for name in ("py.typed", "_core.pyi"))


def test_the_snippets_of_the_manual_run():
    Path("examples").symlink_to(ROOT / "examples")
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    for snippet in snippets:
        exec(snippet, names)
    assert names["study"].states.shape == (6, 4, 4)
