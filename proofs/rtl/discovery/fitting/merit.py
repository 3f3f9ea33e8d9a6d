"""Which fits can be believed, and which of them best.

Almost any logic follows some code if it is driven strangely enough, so the plainest reading wins.
"""

from functools import cache
from itertools import product

import numpy as np

from dkproof.impl.codes import PaperCode
from dkproof.proofs.rtl.discovery.fitting import likeness
from dkproof.proofs.rtl.discovery.fitting.codings import UNIFORM, Coding
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.intake import could_be_data
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher, twists
from dkproof.proofs.rtl.discovery.names import Meaning, active_level, is_flow
from dkproof.proofs.rtl.discovery.simulation.conditions import Is, pins_of, start_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.wiring import Job

_NEAR, _NEAR_IF_NAMED = 0.5, 0.25
"""The share of stretches that must be right, for a design to be judged against a code."""
_MOSTLY = 0.75
_LONGEST_WIRE = 6


def _coding(fit: Fit) -> Coding:
    assert fit.coding
    return fit.coding


class Merit:
    def __init__(self, matcher: Matcher, is_wanted: bool) -> None:
        self._matcher, self._design, self._is_wanted = matcher, matcher.bench.design, is_wanted
        self.is_near, self.rank = cache(self._is_near), cache(self._rank)

    def is_named(self, fit: Fit) -> bool:
        return self._is_wanted or self._matcher.is_named(_coding(fit).code)

    def _rank(self, fit: Fit) -> tuple[float, ...]:
        """A design that nearly follows the code in its name is judged by that one."""
        named, when = self.is_named(fit), fit.tap.when
        meant = self.has_its_role(fit), named and fit.coverage >= _NEAR
        score: tuple[float, ...] = (
            fit.exact == 1,
            named and fit.exact < _MOSTLY,
            self._codes(fit),
            *fit.score,
        )
        score += (not self.only_samples(fit),)
        plainness = -self.oddities(fit), -twists(fit.tap, _coding(fit)), -start_of(when)
        return *meant, *score, named, self._quiet_flags(fit), *plainness, -len(when)

    def has_its_role(self, fit: Fit) -> bool:
        """A faulty stuffer can be a sound destuffer, so a role that the names deny comes last."""
        top, coding = self._design.netlist.top, _coding(fit)
        encodes, decodes = top in Meaning.ENCODER, top in Meaning.DECODER
        if coding.has_fixed_rate:
            return not (self.only_samples(fit) and encodes)
        if not coding.decoding:
            return encodes or not decodes
        holds_back = any(pin in Meaning.STALL for pin in pins_of(fit.tap.when))
        return decodes or not (encodes or holds_back)

    def only_samples(self, fit: Fit) -> bool:
        """Whatever keeps every second bit decodes FM and Manchester. Even their encoders do."""
        coding, design = _coding(fit), self._design
        is_serial = design.width(fit.wiring.data) == design.width(fit.tap.pin) == 1
        is_meant = design.netlist.top in Meaning.DECODER
        return coding.decoding and coding.has_fixed_rate and is_serial and not is_meant

    def is_doubtful(self, fit: Fit) -> bool:
        """Another account of when words are taken could do better, even if this one is exact."""
        overrules_flag = bool(pins_of(fit.tap.when) and start_of(fit.tap.when))
        return overrules_flag or self.only_samples(fit) or not self.has_its_role(fit)

    def is_obvious(self, fit: Fit) -> bool:
        """No other setting of the inputs could give a plainer reading."""
        if self.is_doubtful(fit):
            return False
        tied = {pin: fit.wiring.drive(pin).level for pin in fit.wiring.pins(Job.TIED)}
        as_named = all(
            (is_flow(pin) or pin in Meaning.LAST) and level == active_level(pin)
            for pin, level in tied.items()
        )
        return as_named or not self.oddities(fit)

    def is_likely(self, fit: Fit) -> bool:
        """It is worth only a short search for a better one."""
        is_only_data = sum(could_be_data(self._design, pin) for pin in self._design.inputs) == 1
        return is_only_data or (self.oddities(fit) + twists(fit.tap, _coding(fit)) <= 2)

    def oddities(self, fit: Fit) -> int:
        when = fit.tap.when
        flags = [term for term in when if isinstance(term, Is)]
        low = sum(not term.value and term.pin not in Meaning.ACTIVE_LOW for term in flags)
        blank = len(set("".join(fit.prefix))) == 1
        is_rare = bool(fit.coding and isinstance(fit.coding.code, PaperCode))
        return low + (not flags) + bool(flags and start_of(when)) + 2 * blank + 4 * is_rare

    def _is_near(self, fit: Fit) -> bool:
        coding, data = _coding(fit), fit.wiring.data
        if not could_be_data(self._design, data) and (fit.exact < 1 or is_flow(data)):
            return False
        if fit.coverage < (_NEAR_IF_NAMED if self.is_named(fit) else _NEAR):
            return False
        if isinstance(coding.code, PaperCode) and not self._is_wanted and not self._is_line(fit):
            return False
        if fit.tap.pin in Meaning.ERROR and fit.tap.pin not in Meaning.DATA:
            return False
        if self.only_samples(fit) and set(pins_of(fit.tap.when)).intersection(
            self._design.internals
        ):
            return False
        if fit.tap.pin in self._design.inputs and (coding.has_fixed_rate or not coding.decoding):
            return False
        one_flag = fit.exact < 1 and fit.wiring.take == starting_at(fit.tap.when, 0)
        if (coding.has_fixed_rate or one_flag) and self._waits_for_data(fit):
            return False
        if coding.has_fixed_rate:
            # Every second bit of a wire is its data as FM. Only a strobe makes that a decoder.
            return not self._is_wire(fit) or self._has_steady_strobe(fit)
        if fit.exact == 1 or self.is_named(fit):
            return True
        # A plain copy follows every stuffing code on most data.
        return self._has_room(fit) and not self._only_copies(fit)

    def _waits_for_data(self, fit: Fit) -> bool:
        """A line that is held until some flag comes can make nearly any flag look right."""
        if not _coding(fit).decoding or self._design.width(fit.wiring.data) > 1:
            return False
        taken = self._matcher.trace(fit.wiring, fit.coding).taken
        return bool((taken != taken[0]).any())

    def _is_line(self, fit: Fit) -> bool:
        """The paper has a code for any run lengths, even those of a strobe that data can delay."""
        pin, limits = fit.tap.pin, _coding(fit).code.constraint
        if is_flow(pin) and pin not in Meaning.DATA:
            return False
        if limits.k is None or limits.k - limits.d == 1:
            return fit.exact == 1 and not fit.tap.inverted and not fit.tap.nrzi
        return fit.exact >= _MOSTLY

    def _has_room(self, fit: Fit) -> bool:
        """An encoder that takes a word in every cycle needs a wider output, to have any use."""
        if _coding(fit).decoding:
            return True
        wider = self._design.width(fit.tap.pin) > self._matcher.width(fit.wiring)
        return bool(wider or starting_at(fit.wiring.take, 0)) and not self._is_wire(fit)

    def _is_wire(self, fit: Fit) -> bool:
        """The output only repeats the input, perhaps inverted or a few cycles late."""
        trace, data = self._matcher.trace(fit.wiring, fit.coding), fit.wiring.data
        if self._design.width(data) > 1 or self._design.width(fit.tap.pin) > 1:
            return False
        output = trace.planes(fit.tap.pin)[0]
        pasts = (trace.planes(data, delay)[0] for delay in range(_LONGEST_WIRE))
        differences = ((output ^ past)[:, 2 * _LONGEST_WIRE :] for past in pasts)
        return any(bits.all() or not bits.any() for bits in differences)

    def _has_steady_strobe(self, fit: Fit) -> bool:
        sends = self._matcher.trace(fit.wiring, fit.coding).where(fit.tap.when)
        return bool(pins_of(fit.tap.when)) and bool((sends == sends[0]).all())

    def _codes(self, fit: Fit) -> bool:
        """A stuffer that is never enabled is nearer to its code than a faulty one that is."""
        return fit.exact == 1 or _coding(fit).has_fixed_rate or not self._only_copies(fit)

    def _only_copies(self, fit: Fit) -> bool:
        coding = _coding(fit)
        given = coding.messages(self._matcher.width(fit.wiring))
        given = list(map(coding.encode, given)) if coding.decoding else given
        pairs = list(zip(self._matcher.sent(fit), given, strict=True))
        # A copy that gains or loses a bit at its start is still one.
        return any(
            all(likeness.agrees(sent[gained:], bits[lost:]) for sent, bits in pairs)
            for gained, lost in product((0, 1), repeat=2)
        )

    def _quiet_flags(self, fit: Fit) -> int:
        """A decoder may fit several codes, and its error flags then tell which is its own."""
        if fit.exact < 1 or not _coding(fit).decoding:
            return 0
        trace = self._matcher.trace(fit.wiring, fit.coding)
        pins = [pin for pin in self._design.outputs if pin != fit.tap.pin]
        planes = (plane for pin in pins for plane in trace.planes(pin)[:8])
        # The words go round, and the line is not legal where they do.
        words = self._matcher.traffic(fit.coding, self._matcher.width(fit.wiring)).words.shape[1]
        end = np.count_nonzero(np.cumsum(trace.taken[1]) < words // 2)
        early = [plane[UNIFORM, _LONGEST_WIRE:end] for plane in planes]
        return sum(bool(bits.all() or not bits.any()) for bits in early)
