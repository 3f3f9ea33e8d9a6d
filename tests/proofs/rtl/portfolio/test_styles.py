"""Common buffers around a coder, sound and with a rare fault in the buffer."""

import runpy
from pathlib import Path

import pytest
from rtl_designs import edited
from rtl_strategies import system_of

from dkproof import prove_rtl
from dkproof.proofs.rtl.kernel.diagrams import cudd
from dkproof.proofs.rtl.portfolio.attempt import attempt
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.sampling import first_sample
from dkproof.proofs.rtl.portfolio.strategies import strategies
from dkproof.runtime.processes import open_job

BENCHMARKS = Path(__file__).parents[4] / "benchmarks"

pytestmark = pytest.mark.skipif(cudd() is None, reason="dd has no CUDD here")


@pytest.fixture
def style(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    styles = runpy.run_path(str(BENCHMARKS / "rtl_styles.py"))

    def write(name, changes):
        source = tmp_path / "styles.v"
        source.write_text(edited((styles["OWN"] / source.name).read_text(), changes))
        sources = [source, styles["CASES"] / "word8b10b.v"]
        return styles["manifest"](name, tmp_path, {"sources": sources})

    return write


@pytest.mark.parametrize("name", ["8b10b-two-lanes-slice-skid", "8b10b-ram-slice"])
def test_a_sound_design_is_proved(name, style):
    assert prove_rtl(style(name, {})).verdict == "proved"


@pytest.mark.parametrize(
    ("name", "right", "wrong", "suits"),
    [
        (
            "8b10b-two-lanes-slice-skid",
            "{1'b1, spare}",
            "{1'b1, spare ^ W'(spare == 'h55555)}",
            "one-word-pipeline",
        ),
        (
            "8b10b-ram-slice",
            "word <= rows[head];",
            "word <= rows[head] ^ (head == 9 && count == 14);",
            "cut",
        ),
    ],
    ids=["by-stages", "one-row-forwards"],
)
def test_the_strategy_that_proves_it_finds_a_rare_fault(name, right, wrong, suits, style):
    system = system_of(style(name, {right: wrong}))
    sample = first_sample(system)
    strategy = next(strategy for strategy in strategies(system, sample) if strategy.name == suits)
    with open_job(200) as job:
        attempt(
            job, "", system, strategy, {"match"}, sample.judge.extremes, (findings := []).append
        )
        kinds = {type(finding).__name__ for finding in findings}
    assert kinds - {"Urgency"} == {"Trace"}


def test_a_register_of_coded_bits_is_no_memory(style):
    for name, cells in ("8b10b-skid-skid", 0), ("8b10b-ram-slice", 16 * 9):
        system = system_of(style(name, {}))
        assert len(memory_cells(system, system.model)) == cells
