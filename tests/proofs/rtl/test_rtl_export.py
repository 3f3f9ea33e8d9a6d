"""Exported models, judged by plain ABC, and witness circuits, by Certifaiger's five conditions."""

import subprocess
from typing import NamedTuple

import pytest
import z3
from expectations import case, expectation
from rtl_designs import design, mfm
from rtl_strategies import use_only

from dkproof import InputError, export_rtl
from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.runtime.processes import yosys_folder

RARE_FAULT = "assign flip = previous && left == 1;"


def by_abc(path):
    command = [yosys_folder() / "yosys-abc", "-s", "-q", f"read {path.name}; pdr"]
    output = subprocess.check_output(command, cwd=path.parent, text=True)
    assert ("Property proved" in output) != ("was asserted" in output), output
    return "proved" if "Property proved" in output else "refuted"


class Aiger(NamedTuple):
    inputs: int
    following: list
    outputs: list
    gates: list
    symbols: dict

    def step(self, sources):
        """From the inputs and latches: the next latches, and whether no output is true."""
        values = [z3.BoolVal(False), *sources]

        def value(literal):
            return z3.Not(values[literal >> 1]) if literal & 1 else values[literal >> 1]

        for a, b in self.gates:
            values.append(z3.And(value(a), value(b)))
        return [*map(value, self.following)], z3.Not(z3.Or(*map(value, self.outputs)))


def read_aiger(path):
    with path.open("rb") as file:
        _, inputs, latches, outputs, ands = map(int, file.readline().split()[1:])
        lines = [int(file.readline()) for _ in range(latches + outputs)]

        def delta():
            byte = file.read(1)[0]
            return byte & 0x7F | (delta() << 7 if byte & 0x80 else 0)

        firsts = (2 * (inputs + latches + n + 1) - delta() for n in range(ands))
        gates = [(first, first - delta()) for first in firsts]
        table = file.read().decode().partition("\nc\n")[0].splitlines()
    symbols = dict(line.split(" ", 1) for line in table)
    return Aiger(inputs, lines[:latches], lines[latches:], gates, symbols)


def failed_conditions(model, witness):
    """Reset needs no solver: every latch of both starts at 0."""
    keys = [key for key in witness.symbols if key[0] != "o"]
    now, then = ([z3.Bool(f"{key}{time}") for key in keys] for time in "st")
    shared = {
        int(name[1:]) // 2 - 1: place
        for place, key in enumerate(keys)
        if (name := witness.symbols[key]).startswith("=")
    }
    places = [shared[node] for node in range(model.inputs + len(model.following))]
    after, good = model.step([now[place] for place in places])
    (own_after, own_good), (_, good_then) = witness.step(now), witness.step(then)
    latches = range(witness.inputs, len(keys))
    stepped = z3.And([then[place] == own_after[place - witness.inputs] for place in latches])
    conditions = {
        "Transition": z3.And(
            [
                a == own_after[p - witness.inputs]
                for a, p in zip(after, places[model.inputs :], strict=True)
            ]
        ),
        "Safety": z3.Implies(own_good, good),
        "Base": z3.Implies(z3.And([z3.Not(now[place]) for place in latches]), own_good),
        "Inductive": z3.Implies(z3.And(stepped, own_good), good_then),
    }
    solver = z3.Solver()
    return {name for name, holds in conditions.items() if solver.check(z3.Not(holds)) != z3.unsat}


def check_witnesses(files):
    witnesses = [path for path in files if path.name.endswith(".witness.aig")]
    for path in witnesses:
        model = path.with_name(path.name.replace(".witness", ""))
        assert by_abc(model) == "proved"
        assert failed_conditions(read_aiger(model), read_aiger(path)) == set()
    return {path.name.removesuffix(".witness.aig") for path in witnesses}


@pytest.mark.parametrize(
    "way",
    [(Buffer.OUTPUT, Engine.PDR), (Buffer.INPUT, Engine.EXPLICIT), (Buffer.ONE_WORD, Engine.BDD)],
)
def test_each_kind_of_invariant_gives_a_witness(way, tmp_path, monkeypatch):
    use_only(monkeypatch, *way)
    monkeypatch.setattr(
        "dkproof.proofs.rtl.export.witness._candidates", lambda c, job: [c.invariants]
    )
    files = export_rtl(mfm(tmp_path), tmp_path / "out", only=["match", "progress"])
    assert check_witnesses(files) == {"match", "progress"}


def test_a_fault_is_found_by_abc_and_fails_the_old_witness(tmp_path):
    folder = tmp_path / "out"
    assert check_witnesses(export_rtl(mfm(tmp_path), folder)) == {"runs", "match", "progress"}
    model, witness = (read_aiger(folder / f"match{kind}.aig") for kind in ("", ".witness"))
    assert {"previous", "pair[1]", "in.data[0]", "drive.valid.any[0]", "match.bit"} <= {
        *model.symbols.values()
    }
    assert "Inductive" in failed_conditions(model, witness._replace(outputs=witness.following[-1:]))
    assert "Safety" in failed_conditions(model._replace(outputs=model.following[:1]), witness)
    export_rtl(mfm(tmp_path, RARE_FAULT), folder)
    verdicts = {name: by_abc(folder / f"{name}.aig") for name in ("runs", "match", "progress")}
    assert verdicts == {"runs": "refuted", "match": "refuted", "progress": "proved"}
    assert not (folder / "match.witness.aig").exists()


def test_frames_and_a_decoder(tmp_path):
    files = export_rtl(design(tmp_path, "hdlc_destuffer"), tmp_path / "out")
    assert check_witnesses(files) == {"match", "progress", "ending", "rejects"}


@pytest.mark.parametrize(
    ("name", "verdict"), [("mtr-pair", "proved"), ("mtr-pair-disagrees", "refuted")]
)
def test_a_round_trip(name, verdict, tmp_path):
    encoder = case(tmp_path, name)
    decoder = encoder.with_name(expectation(encoder)["with"])
    model, *witnesses = export_rtl(encoder, decoder, tmp_path / "out", only=["round-trip"])
    assert by_abc(model) == verdict
    assert len(check_witnesses(witnesses)) == (verdict == "proved")


def test_the_command_and_its_errors(dkproof, tmp_path):
    manifest = mfm(tmp_path, manifest={'code = "mfm"': "d = 1\nk = 3\ndecodable = true"})
    result = dkproof("rtl", "export", manifest, tmp_path / "out", "--only", "decodable")
    assert result.returncode == 0
    assert result.stdout.split()[0] == str(tmp_path / "out" / "decodable.aig")
    assert by_abc(tmp_path / "out" / "decodable.aig") == "proved"
    for arguments in [manifest], [manifest, manifest]:
        with pytest.raises(InputError, match="then a folder"):
            export_rtl(*arguments)
