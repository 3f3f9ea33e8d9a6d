"""What the portfolio knows of a design, put as hints for engines that see only gates."""

from collections.abc import Collection
from functools import partial

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.engines.interface import Hints, Roles, Samples, Stages
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.portfolio.parts import Plan
from dkproof.proofs.rtl.portfolio.registers import registers_of, words_of
from dkproof.proofs.rtl.portfolio.traffic import Traffic, ports

_FEW_BITS = 2


def hints_for(system: System, checker: Checker, plan: Plan, problem: Problem) -> Hints:
    harness, seen = system.harness, checker.comparison
    control = [bit for word in plan.control for bit in word]
    scoreboards = seen.scoreboard, seen.passage and seen.passage.scoreboard
    numbers = [
        *(word for word in registers_of(harness).values() if len(word) > 1),
        *(scoreboard.count.word for scoreboard in scoreboards if scoreboard),
        *checker.timers,
        *(word for word in plan.control if len(word) > 1),
    ]
    timing = [*problem.bad_states[1:2], *control]
    return Hints(
        control,
        numbers,
        flags=harness.lowering.latches,
        ring=plan.abstraction.memory is not None,
        regroups=plan.regroups,
        stages=Stages(timing, harness.wires.sent.ones, (), words_of(harness)),
        roles=_roles(harness, checker, problem.model),
        dead_latches=None if seen.passage else partial(_stale_data, harness, problem.model),
        samples=partial(_samples, system, checker),
    )


def _samples(system: System, checker: Checker) -> Samples:
    harness, source = system.harness, system.harness.source
    registers, data = (
        [*registers_of(harness).values()],
        literals(source.fresh[1 : len(source.word) + 1]),
    )
    cones = ((word, Model(harness.circuit, word)) for word in registers)
    requirements, line_word = system.requirements, len(harness.wires.sent)
    if requirements.framing.align and not requirements.framing.aligner:
        line_word = -(-line_word // requirements.data_bits) * requirements.codeword_bits
    # Words of zeros push an encoder's data on. For a decoder they may be illegal.
    idle = literals([harness.frames.skips, *[source.offers] * system.requirements.decoding])
    return Samples(
        traffic=lambda simulator: Traffic(system, simulator, 0).step,
        watched=ports(system),
        cycles=system.requirements.framing.pad,
        steady={*harness.choices} - {*idle},
        registers=registers,
        fed=[x for word, cone in cones if any(bit in cone for bit in data) for x in word],
        payload=[*checker.circuit.payload, *literals(source.held[1 : len(source.word) + 1])],
        timers=checker.timers,
        finished=checker.finished,
        design_leads=not requirements.decoding,
        history=2 + -(-line_word // len(source.word)) if requirements.framing.align else 1,
    )


def _stale_data(harness: Harness, model: Model) -> object:
    from dkproof.proofs.rtl.portfolio.stale_data import StaleData

    return StaleData(harness, model)


def _roles(harness: Harness, checker: Checker, model: Model) -> Roles:
    wires, design = harness.wires, harness.lowering.latches
    paced = [*literals([wires.port_take, wires.until, wires.error]), *wires.sent.present]
    timing = Model(harness.circuit, paced)
    passive = [latch for latch in design if latch not in timing]
    choices, data = [*harness.resets.choices, *harness.choices], checker.data
    if harness.interface.overlapping and len(wires.word) <= _FEW_BITS:
        # No checker splits the data of a frame that is skipped, and variables would seep into
        # the design's state in countless patterns.
        choices = [*choices, *literals(harness.source.fresh)]
    if passage := checker.comparison.passage:
        choices = [*choices, *_behind(model, passage.gaps.values())]
        data = [*checker.comparison.buffered, *_behind(model, passage.stand_ins.values())]
    return Roles(choices, data, design, passive, checker.timers)


def _behind(model: Model, stand_ins: Collection[int]) -> list[int]:
    """The inputs and latches that were made for these stand-ins, the latches first."""
    made = sources_under(model, [model[x] for x in stand_ins if x in model], one_cycle=True)
    shared = set(made).intersection(
        *(sources_under(model, [model[x]], one_cycle=True) for x in stand_ins if x in model)
    )
    own = [model.nodes[x >> 1] for x in made if x not in shared or len(stand_ins) == 1]
    return sorted(own, key=lambda literal: (literal in model.inputs, literal))
