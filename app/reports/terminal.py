"""Reports, tables and progress on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

from dkproof.reports.wording import explanation, fact_lines, printable, summary
from dkproof.spec.claims import Claim, Report, Table, Verdict

_STYLES = {
    Verdict.PROVED: "green",
    Verdict.CHECKED: "cyan",
    Verdict.UNKNOWN: "yellow",
    Verdict.REFUTED: "bold red",
    Verdict.ERRATUM: "magenta",
}
_PIPED_WIDTH = 100


def _console() -> Console:
    # Users' text must never be read as markup.
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


def print_table(table: Table) -> None:
    console = _console()
    if table.title:
        console.print(printable(table.title), style="bold")
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in table.columns:
        grid.add_column(column, overflow="fold")
    for row in table.rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    # Line by line, to drop the blanks that pad each one.
    for segments in console.render_lines(grid):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)


def print_report(report: Report) -> None:
    console = _console()
    for section, claims in groupby(report.claims, key=lambda claim: claim.section):
        console.print(printable(section or report.subject), style="bold", soft_wrap=True)
        for claim in claims:
            _print_claim(console, claim)
        console.print()
    for claim in report.claims:
        if claim.table:
            print_table(claim.table)
            console.print()
        if _needs_room(claim):
            console.print(f"{claim.id}: {claim.verdict}", style=_STYLES[claim.verdict])
            for line in explanation(claim).splitlines():
                console.print(f"  {line}", soft_wrap=True)
            console.print()
    for line in fact_lines(report):
        console.print(printable(line), soft_wrap=True)
    console.print(f"{report.verdict}: {summary(report)}", style=_STYLES[report.verdict])


def _needs_room(claim: Claim) -> bool:
    """Failures stand below the table, where they are seen last and their bits are not wrapped."""
    failed = claim.verdict in (Verdict.REFUTED, Verdict.UNKNOWN)
    return claim.counterexample is not None or (failed and bool(claim.note))


def _print_claim(console: Console, claim: Claim) -> None:
    heading = Text.assemble(claim.id, (printable(f"  [{claim.scope}]"), "dim"))
    body = [heading, Text(printable(f"{claim.place}: " * bool(claim.place) + claim.statement))]
    if claim.note and not _needs_room(claim):
        body.append(Text(printable(claim.note), "italic"))
    margin = Text.assemble("  ", (f"{claim.verdict:<9}", _STYLES[claim.verdict]))
    for line in Text("\n").join(body).wrap(console, max(20, console.width - len(margin))):
        line.rstrip()
        console.print(margin + line, soft_wrap=True)
        margin = Text(" " * len(margin))


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """A bar on standard error, if that is a terminal. Call it with the work done and the total."""
    console = Console(stderr=True)
    if not console.is_terminal:
        # Some versions of rich write a blank line even for a disabled bar.
        yield lambda done, total: None
        return
    columns = (
        TextColumn(label, markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    # No refresh thread: proofs fork, and a fork must not copy a lock that a thread holds.
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
