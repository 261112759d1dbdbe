#!/usr/bin/env python3
"""Injects faults into small jobs on this host at random moments, and checks how each job ends.

A job survives if all of Herald's processes end in time, a failure has a message, no draft is left that could have been
removed, and any result equals that of an undisturbed run, or the start of that if it is marked as partial.
The seed fixes the jobs, the faults and their delays, but not what a job is doing when its fault comes.
"""

import argparse
import collections
import concurrent.futures
import contextlib
import csv
import json
import os
import random
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from network_faults import Proxy, misbehave

TIMEOUT_S = 1
# No server answers at the start, or a rank never starts: 10 s each. The rest is for a busy machine.
PATIENCE_S = 10 * TIMEOUT_S + 30

OF_RANKS = ["kill rank", "freeze rank", "pause rank", "suspend job", "signal rank", "signal ranks", "signal launcher"]
OF_SERVER = ["kill server", "stop server", "freeze server", "cut connection", "silence connection", "bad requests"]
HARMLESS = ["pause rank", "suspend job", "bad requests"]

# A held rank's script outlives it, so the launcher ends no other rank for it, like srun by default.
RANK_SCRIPT = """rank=${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}
[ "$HOLD" = 1 ] || { echo $$ >pid.$rank; exec "$@" >out.$rank 2>err.$rank; }
echo $$ >script.$rank
"$@" >out.$rank 2>err.$rank &
echo $! >pid.$rank
wait $!
echo $? >status.$rank
exec sleep 600
"""

SCENARIOS = {
    "repeaters": ["linear", "--routers", "6", "--memories", "6", "--duration", "150ms"],
    "caves": ["caveman", "--routers", "12", "--memories", "3", "--duration", "60ms"],
}
STUDY = ["purify", "dejmps", "--fidelity", "0.6:1:40", "--gate-error", "0:0.01:1000", "--out", "result/study.csv"]


@dataclass
class Case:
    number: int
    fault: str
    work: str
    ranks: int
    flags: list[str]
    with_server: bool
    hold: bool
    victim: int
    anchor: str
    delay_s: float


class Broken(Exception):
    """The job did not survive."""


def draw_case(seed: int, number: int, anchors: list[str]) -> Case:
    draw = random.Random(f"{seed} {number}")
    fault = (OF_RANKS + OF_SERVER)[number % len(OF_RANKS + OF_SERVER)]
    work = draw.choice([*SCENARIOS, *SCENARIOS, "study"])
    with_server = fault in OF_SERVER or (fault != "suspend job" and draw.random() < 0.25)
    flags = ["--threads", "2"] if draw.random() < 0.15 else []
    if work != "study":
        flags += draw.choice([[], ["--sync", "neighbor"], ["--sync", "relaxed", "--relax", "1x"]])
        flags += ["--partition", draw.choice(["metis", "block"])]
        flags += draw.choice([[], ["--offload", "all"]] if with_server else [[], ["--qsm-link", "zeromq"]])
    ranks = draw.choice([1, 2, 3] if fault in OF_SERVER else [2, 2, 3, 4])
    hold = fault != "signal launcher" and draw.random() < 0.6
    anchor = draw.choice(anchors)
    delay_s = draw.random() * {"start": 0.15, "set-up": 0.1, "work": 0.1, "end": 0.01}[anchor]
    return Case(number, fault, work, ranks, flags, with_server, hold, draw.randrange(ranks), anchor, delay_s)


def command_of(work: str, home: Path) -> list[str]:
    outputs = ["--out", "result", "--deliveries", "--trace", "result/trace.tsv"]
    return STUDY if work == "study" else ["run", str(home / f"{work}.json"), *outputs]


def text_of(path: Path) -> str:
    return path.read_text() if path.exists() else ""


def await_that(condition, what: str, progress=lambda: 0) -> None:
    """Stays patient for as long as `progress` changes."""
    deadline, before = time.monotonic() + PATIENCE_S, progress()
    while not condition():
        if time.monotonic() > deadline:
            if progress() == before:
                raise Broken(f"hangs: {what}")
            deadline, before = time.monotonic() + PATIENCE_S, progress()
        time.sleep(0.01)


class Process:
    """Of this script's making, though not its child. A descriptor stands for it, since its number may be reused."""

    def __init__(self, pid: int) -> None:
        self.handle = None
        with contextlib.suppress(ProcessLookupError):
            self.handle = os.pidfd_open(pid)

    def send(self, number: int) -> None:
        if self.handle is not None:
            with contextlib.suppress(ProcessLookupError):
                signal.pidfd_send_signal(self.handle, number)

    def has_ended(self) -> bool:
        return self.handle is None or bool(select.select([self.handle], [], [], 0)[0])

    def dispose(self) -> None:
        self.send(signal.SIGKILL)
        if self.handle is not None:
            os.close(self.handle)


class Job:
    """A launcher with its ranks, and perhaps a server behind a proxy. All of them end with `stack`."""

    def __init__(self, case: Case, arguments: argparse.Namespace, home: Path, stack: contextlib.ExitStack) -> None:
        self.case, self.stack = case, stack
        self.folder = home / str(case.number)
        (self.folder / "result").mkdir(parents=True)
        command = [arguments.herald, *command_of(case.work, home), *case.flags]
        if case.with_server:
            serve = ["qsm", "serve", "--backend", "cpu", "--listen", "tcp://127.0.0.1:*", "--timeout", str(TIMEOUT_S)]
            self.server = self.start([arguments.herald, *serve], "server")
            await_that(lambda: text_of(self.folder / "server.out").endswith("\n"), "the server's start")
            self.port = int(text_of(self.folder / "server.out").rsplit(":", 1)[1])
            self.proxy = stack.enter_context(Proxy(self.port)) if "connection" in case.fault else None
            command += ["--qsm", f"tcp://127.0.0.1:{self.proxy.port if self.proxy else self.port}"]
        launch = [arguments.launcher, "--bind-to", "none", "-n", str(case.ranks), "sh", "-c", RANK_SCRIPT, "sh"]
        self.launcher = self.start(launch + command, "launcher")
        self.ranks = []
        for rank in range(case.ranks):
            pid = self.folder / f"pid.{rank}"
            await_that(lambda pid=pid: text_of(pid).endswith("\n"), "the launch")
            self.ranks.append(Process(int(text_of(pid))))
            stack.callback(self.ranks[-1].dispose)
            if case.hold:
                stack.callback(Process(int(text_of(self.folder / f"script.{rank}"))).dispose)
        if case.hold:
            stack.callback(self.launcher.kill)

    def start(self, command: list[str], name: str) -> subprocess.Popen:
        environment = os.environ | {
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_rmaps_base_oversubscribe": "1",
            "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
            "OMPI_MCA_mpi_yield_when_idle": "1",
            "OMPI_MCA_btl_vader_backing_directory": str(self.folder),
            "ASAN_OPTIONS": "detect_leaks=0",
            "TMPDIR": str(self.folder),
            "HERALD_RANK_TIMEOUT": str(TIMEOUT_S),
            "HOLD": str(int(self.case.hold)),
        }
        with open(self.folder / f"{name}.out", "w") as out, open(self.folder / f"{name}.err", "w") as err:
            # A group that has a frozen member gets SIGHUP if it loses its shell.
            streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err}
            process = subprocess.Popen(command, cwd=self.folder, env=environment, start_new_session=True, **streams)
        self.stack.callback(self.dismiss, process)
        return process

    @staticmethod
    def dismiss(process: subprocess.Popen) -> None:
        process.send_signal(signal.SIGCONT)
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def files(self) -> list[Path]:
        return list((self.folder / "result").iterdir())

    def bytes_written(self) -> int:
        with contextlib.suppress(FileNotFoundError):
            return sum(file.stat().st_size for file in self.files())
        return 0

    def await_moment(self) -> None:
        has_come = {
            "start": lambda: True,
            "set-up": self.files,
            "work": self.bytes_written,
            "end": lambda: any(file.suffix != ".unfinished" for file in self.files()),
        }[self.case.anchor]
        await_that(lambda: has_come() or self.ranks[0].has_ended(), "the undisturbed job", self.bytes_written)
        time.sleep(self.case.delay_s)

    def inject(self) -> None:
        victim = self.ranks[self.case.victim]
        stop = signal.SIGINT if self.case.number % 2 else signal.SIGTERM
        match self.case.fault:
            case "kill rank":
                victim.send(signal.SIGKILL)
            case "freeze rank":
                victim.send(signal.SIGSTOP)
                others = [rank for rank in self.ranks if rank is not victim]
                await_that(lambda: all(rank.has_ended() for rank in others), "the ranks beside a frozen one")
                victim.send(signal.SIGCONT)
            case "pause rank":
                self.pause([victim], 0.3 * TIMEOUT_S)
            case "suspend job":
                self.pause(self.ranks, 2.5 * TIMEOUT_S)
            case "signal rank":
                victim.send(stop)
            case "signal ranks":
                for rank in self.ranks:
                    rank.send(stop)
            case "signal launcher":
                self.launcher.send_signal(stop)
            case "kill server":
                self.server.kill()
            case "stop server":
                self.server.send_signal(stop)
            case "freeze server":
                self.server.send_signal(signal.SIGSTOP)
            case "cut connection":
                self.proxy.cut(self.case.victim)
            case "silence connection":
                self.proxy.silence(self.case.victim)
            case "bad requests":
                misbehave(self.port, random.Random(self.case.number))

    @staticmethod
    def pause(ranks: list[Process], seconds: float) -> None:
        for rank in ranks:
            rank.send(signal.SIGSTOP)
        time.sleep(seconds)
        for rank in ranks:
            rank.send(signal.SIGCONT)

    def await_statuses(self) -> list[int]:
        """Of each held rank, or the launcher's if that has ended the job, as a rank that fails asks it to."""
        await_that(lambda: all(rank.has_ended() for rank in self.ranks), "a rank", self.bytes_written)
        self.ranks_ended = time.monotonic()
        files = [self.folder / f"status.{rank}" for rank in range(self.case.ranks)]
        try:
            await_that(lambda: self.launcher.poll() is not None or all(map(text_of, files)), "the launcher")
        except Broken:
            # Open MPI 4.1 can deadlock when it loses a rank inside MPI_Finalize.
            print(f"The launcher hangs, though all its ranks have ended: {self.case}", file=sys.stderr)
            self.launcher.kill()
            self.launcher.wait()
        return [int(text_of(file)) for file in files if text_of(file)] or [self.launcher.returncode]

    def check_server(self) -> None:
        """One that was not the victim must have freed the run, and end well."""

        def has_freed_all() -> bool:
            notes = text_of(self.folder / "server.err")
            return notes.count("has started") == notes.count("states are freed")

        if self.case.fault not in ("kill server", "stop server"):
            self.server.send_signal(signal.SIGCONT)
            await_that(has_freed_all, "the freeing of the run's states")
            self.server.terminate()
        await_that(lambda: self.server.poll() is not None, "the server")
        if self.server.returncode != 0 and self.case.fault != "kill server":
            raise Broken(f"the server ended with status {self.server.returncode}")


def judge_result(work: str, result: Path, clean: Path) -> str:
    """Returns "whole", "partial" or "none"."""
    if work == "study":
        if not (result / "study.csv").exists():
            return "none"
        if text_of(result / "study.csv") != text_of(clean / "study.csv"):
            raise Broken("the study's rows are wrong")
        return "whole"
    if not (result / "summary.json").exists():
        return "none"
    summary, expected = (json.loads(text_of(folder / "summary.json")) for folder in (result, clean))
    pairs, all_pairs = (
        [(int(row["request"]), int(row["time"])) for row in csv.DictReader(text_of(path).splitlines())]
        for path in (result / "deliveries.csv", clean / "deliveries.csv")
    )
    if pairs != [pair for pair in all_pairs if not summary["partial"] or pair[1] < summary["stopped_at_ps"]]:
        raise Broken("the deliveries are wrong")
    if sum(request["delivered"] for request in summary["requests"]) != len(pairs):
        raise Broken("the summary and the deliveries disagree")
    if (result / "trace.tsv").exists():
        trace = (result / "trace.tsv").read_bytes()
        if trace.count(b"\n") != summary["events"] + 1 or not (clean / "trace.tsv").read_bytes().startswith(trace):
            raise Broken("the trace is wrong")
    if not summary["partial"] and (summary["digest"], summary["events"]) != (expected["digest"], expected["events"]):
        raise Broken("the digest is wrong")
    return "partial" if summary["partial"] else "whole"


def judge(job: Job, statuses: list[int], home: Path) -> str:
    case = job.case
    result = judge_result(case.work, job.folder / "result", home / case.work / "result")
    said = "".join(text_of(path) for path in [*job.folder.glob("err.*"), job.folder / "launcher.err"])
    if result != "whole" and 0 in statuses:
        raise Broken(f"a status of 0 among {statuses}, though the result is {result}")
    if case.fault in HARMLESS and any(statuses):
        raise Broken(f"statuses {statuses}, though nothing was lost")
    # A launcher that ends the job speaks for it. So does MPI while it starts, by way of the launcher.
    if result != "whole" and case.hold and "error" not in said.lower():
        raise Broken("there is no message")
    killed = (case.fault, case.victim) in (("kill rank", 0), ("freeze rank", 0)) or (
        case.fault == "signal launcher" and result != "whole"
    )
    if not killed and any(path.name.endswith(".unfinished") for path in job.files()):
        raise Broken("drafts are left")
    return result


def try_case(case: Case, arguments: argparse.Namespace, home: Path) -> tuple[str, float]:
    """Returns how it ended, and how many seconds after the fault."""
    try:
        with contextlib.ExitStack() as stack:
            job = Job(case, arguments, home, stack)
            job.await_moment()
            began = time.monotonic()
            job.inject()
            statuses = job.await_statuses()
            seconds = job.ranks_ended - began
            if case.with_server:
                job.check_server()
            result = judge(job, statuses, home)
    except Broken as reason:
        print(f"BROKEN, {reason}: {case}; see {home / str(case.number)}", file=sys.stderr)
        return "broken", 0
    shutil.rmtree(job.folder, ignore_errors=True)
    return result, seconds if result != "whole" else 0


def run_undisturbed(herald: str, home: Path) -> None:
    for work in [*SCENARIOS, "study"]:
        (home / work / "result").mkdir(parents=True)
        if work in SCENARIOS:
            subprocess.run([herald, "generate", *SCENARIOS[work], "--out", f"{work}.json"], cwd=home, check=True)
        subprocess.run([herald, *command_of(work, home)], cwd=home / work, check=True, stdout=subprocess.DEVNULL)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herald", type=lambda path: str(Path(shutil.which(path) or path).resolve()))
    parser.add_argument("count", type=int, help="of faults, which take the kinds in turn")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first, to try one again")
    parser.add_argument("--at-once", type=int, default=6)
    parser.add_argument("--launcher", default="mpirun", help="that of Open MPI")
    parser.add_argument("--quick", action="store_true", help="spare the start, where the timeouts are long")
    arguments = parser.parse_args()

    home = Path(tempfile.mkdtemp(prefix="herald-faults-"))
    run_undisturbed(arguments.herald, home)
    anchors = ["work"] if arguments.quick else ["start", "set-up", "work", "work", "work", "end"]
    cases = [draw_case(arguments.seed, arguments.first + place, anchors) for place in range(arguments.count)]
    with concurrent.futures.ThreadPoolExecutor(arguments.at_once) as pool:
        ends = list(pool.map(lambda case: try_case(case, arguments, home), cases))

    print(f"{'fault':<20}injected  survived   whole partial    none  slowest end")
    for fault in [*dict.fromkeys(case.fault for case in cases), "all"]:
        own = [end for case, end in zip(cases, ends, strict=True) if fault in (case.fault, "all")]
        counts = collections.Counter(result for result, _ in own)
        results = "".join(f"{counts[result]:8}" for result in ("whole", "partial", "none"))
        print(f"{fault:<20}{len(own):8}{len(own) - counts['broken']:10}{results}{max(s for _, s in own):11.1f} s")
    if counts["broken"]:
        return 1
    shutil.rmtree(home)
    return 0


if __name__ == "__main__":
    sys.exit(main())
