"""Table IV, cell by cell. A cell is right if the true value rounds to it, with no tolerance."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from flint import arb

from dkproof.impl.rates.best_bias import best_index, optimal_costs, peak
from dkproof.proofs.algebra.steps import Flaw, Section, erratum, require
from dkproof.proofs.tasks import Finding
from dkproof.runtime.library_settings import precision
from dkproof.spec.claims import Table, Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import capacity_of
from dkproof.spec.paper.table_iv import TABLE_IV, PrintedRow

section = Section("Table IV")

CORRECTIONS = {
    (1, 3, "stuffing"): "98.94",
    (1, 3, "flipping"): "99.76",
    (2, 5, "stuffing"): "98.48",
    (2, 5, "flipping"): "99.75",
    (2, 10, "flipping"): "99.71",
    (3, 6, "stuffing"): "98.24",
    (3, 6, "sliding"): "99.90",
    (4, 8, "flipping"): "99.14",
    (4, 8, "sliding"): "99.92",
    (5, 9, "flipping"): "98.91",
}
"""What we claim in place of the printed figure. If a fault in our own numerics could pass for an
erratum, it would never fail a run. So each correction is stated here, and proved like any cell."""

_COLUMNS = ("capacity", "stuffing", "flipping", "sliding", "j")


class Cell(NamedTuple):
    constraint: Constraint
    column: str
    printed: str
    value: arb

    @property
    def claimed(self) -> str:
        return CORRECTIONS.get(
            (self.constraint.d, self.constraint.k or 0, self.column), self.printed
        )

    @property
    def recomputed(self) -> str:
        if self.value.is_exact():
            return str(self.value.unique_fmpz())
        return f"{float(self.value):.{_decimals(self.printed) + 2}f}"

    def error(self, figure: str) -> arb:
        """In units of the figure's last digit."""
        return (self.value - arb(figure)) * 10 ** _decimals(figure)

    def rounds_to(self, figure: str) -> bool:
        # A figure with no decimals is an index, or the 100 of an optimal code, and must be exact.
        return bool(abs(self.error(figure)) < 0.5 if "." in figure else self.value == arb(figure))


def _decimals(figure: str) -> int:
    return len(figure.partition(".")[2])


def _cells(row: PrintedRow) -> Iterator[Cell]:
    constraint = Constraint(row.d, row.k)
    capacity, best = capacity_of(constraint), best_index(constraint)
    efficiencies = (
        arb(100) if optimal_costs(constraint, j) else 100 * peak(constraint, j).rate / capacity
        for j in (0, 1, best)
    )
    for column, value in zip(_COLUMNS, (capacity, *efficiencies, arb(best)), strict=True):
        yield Cell(constraint, column, str(getattr(row, column)), value)


@section.claim(
    "table-iv",
    "Table IV",
    "all 35 cells; every maximum is global",
    "intervals",
    says="The printed cells are right to their last digit, but for the errata below.",
)
@precision()
def whole_table() -> Finding:
    rows = [list(_cells(row)) for row in TABLE_IV]
    cells = [cell for row in rows for cell in row]
    for cell in cells:
        failure = f"{cell.column} for {cell.constraint} is {cell.recomputed}, not {cell.claimed}"
        require(cell.rounds_to(cell.claimed), failure)
    table = Table(
        "Table IV: printed → recomputed (* marks an erratum)",
        ("(d,k)", "capacity", "stuffing %", "flipping %", "sliding %", "best j"),
        tuple((str(row[0].constraint), *map(_side_by_side, row)) for row in rows),
    )
    return Finding(Verdict.PROVED, table=table, details={"cells": [*map(_as_json, cells)]})


def _side_by_side(cell: Cell) -> str:
    return f"{cell.printed} → {cell.recomputed}{'' if cell.claimed == cell.printed else '*'}"


def _as_json(cell: Cell) -> dict[str, object]:
    return {
        "d": cell.constraint.d,
        "k": cell.constraint.k,
        "column": cell.column,
        "printed": cell.printed,
        "recomputed": cell.recomputed,
        "enclosure": str(cell.value),
        "verdict": Verdict.PROVED if cell.claimed == cell.printed else Verdict.ERRATUM,
    }


@precision()
def _misprint(row: PrintedRow, column: str) -> Finding:
    cell = next(cell for cell in _cells(row) if cell.column == column)
    error = cell.error(cell.printed)
    cut_off = 0 < error < 1
    cause = " (the figure is cut off, not rounded)" if cut_off else ""
    witness = f"it is {cell.recomputed}, which rounds to {cell.claimed}{cause}"
    kind = Flaw.ROUNDING if cut_off else Flaw.FIGURE
    return erratum(kind, abs(error) > 0.5 and cell.rounds_to(cell.claimed), witness)


def _add_errata() -> None:
    rows = {(row.d, row.k): row for row in TABLE_IV}
    for d, k, column in CORRECTIONS:
        statement = f"The best {column} efficiency for ({d},{k}) is {getattr(rows[d, k], column)}%."
        name, check = f"erratum.table-iv.{d}-{k}.{column}", partial(_misprint, rows[d, k], column)
        section.add(name, "Table IV", statement, "as printed", "intervals", check)


_add_errata()
