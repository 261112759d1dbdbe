#!/usr/bin/env python3
"""Runs a copy of tools/dev with mocks of apt-get and the other programs that would change the machine."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "tools/dev"
LISTS = "E: Could not get lock /var/lib/apt/lists/lock. It is held by process 812 (apt-get)"
FRONTEND = "E: Could not get lock /var/lib/dpkg/lock-frontend. It is held by process 812 (unattended-upgr)"
DPKG = "dpkg: error: dpkg frontend lock was locked by another process with pid 812"
DENIED = "E: Could not open lock file /var/lib/apt/lists/lock - open (13: Permission denied)"

# Each call of apt-get fails with the next line of the file that has its command's name, until none is left.
MOCKS = {
    "apt-get": """echo "$1" >>calls
[ -s "$1" ] || exit 0
if [ "$LC_ALL" = C ]; then head -n 1 "$1"; else echo "E: Sperre konnte nicht erlangt werden"; fi >&2
sed -i 1d "$1"
exit 100""",
    "dpkg-query": "exit 1",
    "sudo": 'exec "$@"',
    "sleep": "exit 0",
    "cmake": "echo cmake >>calls",
}


def build(update=(), install=(), **variables):
    """Returns the finished `tools/dev build`, and the calls that it made, when apt-get first gives these errors."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "tools").mkdir()
        shutil.copy(SCRIPT, root / "tools")
        for name, text in MOCKS.items():
            (root / name).write_text(f"#!/bin/sh\n{text}\n")
            (root / name).chmod(0o755)
        for name, errors in {"update": update, "install": install, "calls": ()}.items():
            (root / name).write_text("".join(error + "\n" for error in errors))
        environment = {"PATH": f"{root}:{os.environ['PATH']}", **variables}
        done = subprocess.run(["tools/dev", "build"], cwd=root, env=environment, capture_output=True, text=True)
        return done, (root / "calls").read_text().split()


class LockedApt(unittest.TestCase):
    def test_both_commands_wait_and_say_so_once(self):
        done, calls = build([LISTS] * 3, [FRONTEND, DPKG])
        self.assertEqual((done.returncode, done.stdout), (0, ""), done.stderr)
        self.assertEqual(calls, ["update"] * 4 + ["install"] * 3 + ["cmake"] * 2)
        self.assertEqual(done.stderr.count("apt is locked; waiting"), 2)
        self.assertIn("unattended-upgr", done.stderr)

    def test_another_error_ends_it_at_once(self):
        for error in (DENIED, "E: Unable to locate package g++"):
            done, calls = build([error] * 2)
            self.assertEqual((done.returncode, calls), (100, ["update"]))
            self.assertIn(error, done.stderr)

    def test_the_wait_has_a_limit(self):
        done, calls = build([LISTS] * 2, HERALD_APT_TIMEOUT="0")
        self.assertEqual((done.returncode, calls), (100, ["update"]))
        self.assertIn("still locked after 0 s", done.stderr)

    def test_the_limit_must_be_a_number(self):
        done, calls = build(HERALD_APT_TIMEOUT="soon")
        self.assertEqual((done.returncode, calls), (2, []))
        self.assertIn("HERALD_APT_TIMEOUT must be a whole number", done.stderr)


if __name__ == "__main__":
    unittest.main()
