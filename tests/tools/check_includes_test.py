#!/usr/bin/env python3
"""Runs tools/check_includes.py on small projects."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "tools/check_includes.py"


def check(*includes):
    """Returns the status and the output for a project with these includes, each written as "SOURCE HEADER"."""
    with tempfile.TemporaryDirectory() as root:
        for source, header in map(str.split, includes):
            path = Path(root, source)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a") as file:
                file.write(f'#include <vector>\n#include "herald/{header}"\n')
        done = subprocess.run([sys.executable, SCRIPT, root], capture_output=True, text=True)
    return done.returncode, done.stdout


class CheckIncludes(unittest.TestCase):
    def assert_refused(self, cause, *includes):
        status, output = check(*includes)
        self.assertEqual(status, 1)
        self.assertIn(cause, output)
        for include in includes:
            self.assertIn(include.replace(" ", " includes "), output)

    def test_accepts_includes_that_go_one_way(self):
        outcome = check(
            "kernel/a.cpp kernel/a.h",
            "kernel/sync/a.h kernel/a.h",
            "models/families.cpp models/qkd/input/family.h",
            "models/qkd/input/a.h models/qkd/a.h",
            "models/qkd/a.h models/hardware/a.h",
            "tools/cli/main.cpp tools/cli/parser/a.h",
            "tools/python/a.cpp tools/cli/a.h",
            "tests/tools/a_test.cpp tools/cli/a.h",
        )
        self.assertEqual(outcome, (0, ""))

    def test_refuses_a_cycle_with_a_subfolder(self):
        self.assert_refused("cycle", "kernel/a.cpp kernel/sync/b.h", "kernel/sync/b.h kernel/c.h")

    def test_refuses_every_cycle_of_any_length(self):
        three = "tools/a/a.h tools/b/b.h", "tools/b/b.h tools/c/c.h", "tools/c/c.cu tools/a/a.h"
        self.assert_refused("cycle", *three, "support/a.h support/json/b.h", "support/json/b.h support/c.h")

    def test_refuses_a_family_in_another_or_in_a_shared_folder(self):
        self.assert_refused("another family", "models/switch/a.h models/repeater/input/a.h")
        self.assert_refused("another family", "models/hardware/a.h models/new_family/a.h")

    def test_refuses_the_command_line_below_itself(self):
        self.assert_refused("command line", "tools/studies/sweep/a.cpp tools/cli/parser/a.h")

    def test_refuses_a_folder_that_is_no_project(self):
        self.assertEqual(check()[0], 2)


if __name__ == "__main__":
    unittest.main()
