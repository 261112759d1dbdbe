import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ROWS_SHOWN = 10
_HEADLINE = ("protocol", "method", "samples", "complete", "formalism", "events", "seed", "digest")


def column(cells: Sequence[object]) -> NDArray[Any]:
    """Returns the plainest array that loses nothing of the cells."""
    kinds = {type(cell) for cell in cells}
    if kinds <= {float, type(None)}:
        return np.array(cells, dtype=np.float64)
    if kinds == {bool}:
        return np.array(cells, dtype=np.bool_)
    if kinds == {int}:
        # Only a seed needs the last bit, and differences of signed numbers do not wrap round.
        return np.array(cells, dtype=np.uint64 if any(isinstance(n, int) and n >= 2**63 for n in cells) else np.int64)
    return np.array(cells, dtype=object)


def _shown(value: object) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= 60 else text[:57] + "..."


class Table(dict[str, NDArray[Any]]):
    """Columns of equal length by name, as `pandas.DataFrame` takes them.

    A missing real number is NaN, and so is each entry of a column that has no value at all. Text is in an array of
    objects, as are whole numbers or truth values with gaps; a missing one is None.
    """

    __module__ = "herald"

    def _rows(self) -> int:
        return max(map(len, self.values()), default=0)

    def _size(self) -> str:
        return f"{self._rows():,} x {len(self)}"

    def _lines(self) -> list[list[str]]:
        count = self._rows()
        lines = [[_shown(name) for name in self]]
        lines += [[_shown(values[row]) for values in self.values()] for row in range(min(count, _ROWS_SHOWN))]
        return lines + [["..."] * len(self)] * (count > _ROWS_SHOWN)

    def __repr__(self) -> str:
        lines = self._lines()
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        text = ["  ".join(map(str.rjust, line, widths)) for line in lines]
        return "\n".join([*text, f"[{self._size()}]"])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        rows: list[str] = []
        for line in self._lines():
            tag = "td" if rows else "th"
            rows.append("<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in line) + "</tr>")
        return f"<table>{''.join(rows)}</table><p>{self._size()}</p>"


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """What a run, a sweep or a purification study came to."""

    __module__ = "herald"

    summary: dict[str, Any]
    """What the command prints under --json. That of a study has no points."""
    tables: dict[str, Table]
    """By the names of the command's files, with the main one first."""
    notes: list[str]
    """What Herald chose or filled in."""

    @property
    def doubts(self) -> list[str]:
        """Reasons to distrust the figures. Each was also raised as a `HeraldWarning`."""
        return list(self.summary.get("doubts", ()))

    def _headline(self) -> str:
        facts = [f"{key}={_shown(self.summary[key])}" for key in _HEADLINE if key in self.summary]
        return f"herald.{type(self).__name__}: {', '.join(facts)}"

    def _footer(self) -> list[str]:
        sizes = ", ".join(f"{name} ({table._size()})" for name, table in self.tables.items())
        doubts = [f"DOUBT: {doubt}" for doubt in self.doubts]
        return [*doubts, f"tables: {sizes}", *(f"note: {note}" for note in self.notes)]

    def __repr__(self) -> str:
        return "\n".join([self._headline(), repr(next(iter(self.tables.values()))), *self._footer()])

    def _repr_html_(self) -> str:
        footer = "<br>".join(map(html.escape, self._footer()))
        main = next(iter(self.tables.values()))._repr_html_()
        return f"<p>{html.escape(self._headline())}</p>{main}<p>{footer}</p>"


class Run(Result):
    """The result of `run`."""

    __module__ = "herald"

    @property
    def digest(self) -> str:
        """A hash of all events, in hexadecimal. Runs of one version that have the same digest did the same."""
        return str(self.summary["digest"])


@dataclass(frozen=True, repr=False, eq=False)
class Study(Result):
    """The result of `purify`."""

    __module__ = "herald"

    _states: NDArray[np.complex128] | None = None

    @property
    def states(self) -> NDArray[np.complex128]:
        """The kept pair's 4 x 4 density matrix at each point, given success. It is NaN where there is no success."""
        if self._states is None:
            raise AttributeError("a study has states only from purify(..., states=True)")
        return self._states
