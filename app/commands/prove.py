"""`dkproof prove`: the main job, or one code."""

import click

from dkproof.commands.options import Brief, print_json, reporting, timeout_option
from dkproof.impl.codes import load_code
from dkproof.proofs.proving import DEFAULT_BOUND, DEFAULT_TIMEOUT, chosen_tasks, prove
from dkproof.proofs.tasks import Task
from dkproof.reports.terminal import print_table, progress
from dkproof.runtime.errors import InputError
from dkproof.spec.claims import Report, Table

_DESIGN_SUFFIXES = (".v", ".sv", ".vhd", ".vhdl", ".il")


@click.command("prove")
@click.argument("code", required=False)
@click.option("--list", "list_only", is_flag=True, help="List the claims, and prove none.")
@click.option(
    "--only",
    multiple=True,
    metavar="CLAIM",
    help="Prove just these claims: an id, the part before a dot, or a pattern with *. Repeatable.",
)
@click.option(
    "--bound",
    type=int,
    metavar="N",
    help=f"Check all inputs of up to N bits by a second route. The main job uses {DEFAULT_BOUND}.",
)
@click.option("--wide", is_flag=True, help="Widen the main job's ranges. It takes a few minutes.")
@click.option("-v", "--verbose", is_flag=True, help="Show every claim of the main job.")
@timeout_option(DEFAULT_TIMEOUT, "Claims that are still open after this time are unknown.")
@reporting
def command(
    code: str | None,
    list_only: bool,
    only: tuple[str, ...],
    bound: int | None,
    wide: bool,
    verbose: bool,
    timeout: float,
) -> Report | Brief | None:
    """Prove the reference encoders and the paper's claims.

    With a CODE, such as sliding:2,5,3, mfm or my-code.toml, prove `runs` and `decodable` for it.
    """
    if code and code.lower().endswith(_DESIGN_SUFFIXES):
        raise InputError(f"{code} is a design, not a code; prove it with `dkproof rtl prove`")
    if list_only:
        _print_list(chosen_tasks(None if code is None else load_code(code), only, bound, wide))
        return None
    with progress("proving") as show:
        report = prove(code, only=only, bound=bound, wide=wide, timeout=timeout, on_progress=show)
    return Brief(report) if code is None and not (only or verbose) else report


def _print_list(tasks: list[Task]) -> None:
    columns = ("id", "place", "statement", "scope")
    rows = tuple((task.id, task.place, task.statement, task.scope) for task in tasks)
    if click.get_current_context().params["as_json"]:
        print_json({"claims": [dict(zip(columns, row, strict=True)) for row in rows]})
    else:
        print_table(Table("", columns[:3], tuple(row[:3] for row in rows)))
