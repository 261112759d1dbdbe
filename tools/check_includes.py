#!/usr/bin/env python3
"""Checks the includes between the product's folders, and prints each that breaks a rule.

1. There is no cycle among the folders. A folder and its subfolder count as two.
2. No folder in models/ includes a family of models, other than its own.
3. Only tools/cli/ and tools/python/ include tools/cli/.
"""

import argparse
import graphlib
import itertools
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

PRODUCT = ("support", "kernel", "gpu_qsm", "models", "partitioner", "tools")
# Every other folder in models/ is a family.
SHARED_BY_FAMILIES = {"hardware", "plugin", "purification", "routes", "scenario"}
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]herald/([^">]+/[^">]+)[">]', re.MULTILINE)


class Include(NamedTuple):
    """One file that includes another. Both paths start at the top of the project."""

    source: PurePosixPath
    header: PurePosixPath

    def __str__(self) -> str:
        return f"{self.source} includes {self.header}"


def includes_below(root: Path) -> Iterator[Include]:
    """Yields the includes of the product's files, in the order of their paths."""
    for folder in PRODUCT:
        for path in sorted((root / folder).rglob("*")):
            if path.suffix in {".h", ".cpp", ".cu"}:
                for header in INCLUDE.findall(path.read_text(encoding="utf-8")):
                    yield Include(PurePosixPath(path.relative_to(root)), PurePosixPath(header))


def cycles(includes: list[Include]) -> Iterator[str]:
    """Yields cycles of folders that share no step, with an include for each step."""
    steps = {(one.source.parent, one.header.parent): one for one in includes if one.source.parent != one.header.parent}
    while True:
        sorter = graphlib.TopologicalSorter[PurePosixPath]()
        for source, target in steps:
            sorter.add(target, source)
        try:
            sorter.prepare()
            return
        except graphlib.CycleError as error:
            cycle = itertools.pairwise(error.args[1])
            yield "these folders form a cycle:" + "".join(f"\n  {steps.pop(step)}" for step in cycle)


def models_folder(path: PurePosixPath) -> str | None:
    """Returns the name of the folder in models/ that holds the file, if one does."""
    return path.parts[1] if path.parts[0] == "models" and len(path.parts) > 2 else None


def violations(root: Path) -> Iterator[str]:
    """Yields a message for each breach of the rules in the project at `root`."""
    includes = list(includes_below(root))
    yield from cycles(includes)
    for one in includes:
        source, target = models_folder(one.source), models_folder(one.header)
        if source and target and target != source and target not in SHARED_BY_FAMILIES:
            yield f"{one}, which belongs to another family; move what they share to models/hardware/ or the like"
        is_front_end = one.source.is_relative_to("tools/cli") or one.source.is_relative_to("tools/python")
        if one.header.is_relative_to("tools/cli") and not is_front_end:
            yield f"{one}, but only tools/cli/ and tools/python/ may use the command line"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("root", nargs="?", type=Path, default=Path(__file__).resolve().parents[1])
    root = parser.parse_args().root
    if not any((root / folder).is_dir() for folder in PRODUCT):
        parser.error(f"{root} has none of the product's folders")
    found = list(violations(root))
    for message in found:
        print(message)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
