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


def _print_grid(console: Console, grid: RichTable) -> None:
    """Print without the blanks that pad each line."""
    for segments in console.render_lines(grid):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        if line:
            console.print(line, soft_wrap=True)


def print_table(table: Table) -> None:
    console = _console()
    if table.title:
        console.print(printable(table.title), style="bold")
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column in table.columns:
        grid.add_column(column, overflow="fold")
    for row in table.rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    _print_grid(console, grid)


def print_report(report: Report) -> None:
    console = _console()
    id_width = max(len(claim.id) for claim in report.claims)
    for section, claims in groupby(report.claims, key=lambda claim: claim.section):
        console.print(printable(section or report.subject), style="bold", soft_wrap=True)
        grid = RichTable.grid(padding=(0, 0, 0, 2), pad_edge=True)
        grid.add_column(width=len(Verdict.REFUTED))
        grid.add_column(width=id_width)
        grid.add_column(overflow="fold")
        for claim in claims:
            grid.add_row(Text(claim.verdict, _STYLES[claim.verdict]), claim.id, _describe(claim))
        _print_grid(console, grid)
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


def _describe(claim: Claim) -> Text:
    place = f"{claim.place}: " if claim.place else ""
    text = Text(printable(place + claim.statement))
    text.append(printable(f" [{claim.scope}]"), "dim")
    if claim.note and not _needs_room(claim):
        text.append(printable(f"\n{claim.note}"), "italic")
    return text


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """A bar on standard error, if that is a terminal. Call it with the work done and the total."""
    console = Console(stderr=True)
    columns = (
        TextColumn(label, markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    # No refresh thread: proofs fork, and a fork must not copy a lock that a thread holds.
    with Progress(
        *columns,
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
