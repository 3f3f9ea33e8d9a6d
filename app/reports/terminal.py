"""Reports, tables and progress on a terminal."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby

from rich import box
from rich.console import Console
from rich.live import Live
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

from dkproof.reports.wording import (
    STRICT_FAILURE,
    caveat_lines,
    explanation,
    fact_lines,
    printable,
    provenance_lines,
    summary,
)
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


def print_report(report: Report, brief: bool = False) -> None:
    """With `brief`, a section is one line, and only the claims that did not hold are shown."""
    console = _console()
    for title, members in groupby(report.claims, key=lambda claim: claim.section):
        section = Report(title or report.subject, tuple(members))
        if brief:
            counts = (f"  [{summary(section)}]", "dim")
            line = Text.assemble(_margin(section.verdict), printable(section.subject), counts)
            console.print(line, soft_wrap=True)
            continue
        console.print(printable(section.subject), style="bold", soft_wrap=True)
        for claim in section.claims:
            _print_claim(console, claim)
        console.print()
    shown = [claim for claim in report.claims if not (brief and claim.holds)]
    if brief:
        console.print("  --verbose shows every claim, with its statement and scope.\n", style="dim")
        for claim in shown:
            _print_claim(console, claim)
            console.print()
    for claim in shown:
        _print_evidence(console, claim)
    _print_verdict(console, report)


def _print_evidence(console: Console, claim: Claim) -> None:
    if claim.table:
        print_table(claim.table)
        console.print()
    if _needs_room(claim):
        console.print(f"{claim.id}: {claim.verdict}", style=_STYLES[claim.verdict])
        for line in explanation(claim).splitlines():
            console.print(f"  {line}".rstrip(), soft_wrap=True)
        console.print()


def _print_verdict(console: Console, report: Report) -> None:
    for line in fact_lines(report):
        console.print(printable(line), soft_wrap=True)
    for line in provenance_lines(report):
        console.print(line, style="dim", soft_wrap=True)
    for question in report.not_asked or ():
        line = printable(f"not asked, {question.key}: {question.text}")
        _print_hanging(console, Text(), Text(line, "dim"), "    ")
    console.print(f"{report.verdict}: {summary(report)}", style=_STYLES[report.verdict])
    for line in caveat_lines(report):
        _print_hanging(console, Text("  "), Text(line, "yellow"), "    ")
    if report.fails_strict and all(report.claims):
        console.print(STRICT_FAILURE, style=_STYLES[Verdict.UNKNOWN])


def _needs_room(claim: Claim) -> bool:
    """Failures stand below the table, where they are seen last and their bits are not wrapped."""
    return claim.counterexample is not None or (not claim.holds and bool(claim.note))


def _print_claim(console: Console, claim: Claim) -> None:
    heading = Text.assemble(claim.id, (printable(f"  [{claim.scope}]"), "dim"))
    body = [heading, Text(printable(f"{claim.place}: " * bool(claim.place) + claim.statement))]
    if claim.note and not _needs_room(claim):
        body.append(Text(printable(claim.note), "italic"))
    margin = _margin(claim.verdict)
    _print_hanging(console, margin, Text("\n").join(body), " " * len(margin))


def _margin(verdict: Verdict | None) -> Text:
    style = "dim" if verdict is None else _STYLES[verdict]
    return Text.assemble("  ", (f"{verdict or '...':<9}", style))


def _print_hanging(console: Console, margin: Text, body: Text, indent: str) -> None:
    for line in body.wrap(console, max(20, console.width - len(indent))):
        line.rstrip()
        console.print(margin + line, soft_wrap=True)
        margin = Text(indent)


@contextmanager
def live_claims(ids: Iterable[str] = ()) -> Iterator[Callable[[str, Verdict | None], None]]:
    """A line for each claim on standard error, if that is a terminal, until the block ends.

    Call it with a claim's id and its verdict, or with None for a claim that is still open.
    """
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda claim, verdict: None
        return
    verdicts: dict[str, Verdict | None] = dict.fromkeys(ids)

    def lines() -> Text:
        return Text("\n").join(_margin(v) + printable(claim) for claim, v in verdicts.items())

    def show(claim: str, verdict: Verdict | None) -> None:
        verdicts[claim] = verdict
        live.update(lines(), refresh=True)

    with Live(
        lines(), console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as live:
        live.refresh()
        yield show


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
