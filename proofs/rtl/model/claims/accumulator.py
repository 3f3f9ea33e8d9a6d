"""The reference for an accumulator code: its step functions, run once for each bit of a word."""

from functools import cached_property

from dkproof.impl.accumulator.schedule import Schedule
from dkproof.impl.accumulator.steps import Held, Reading, Sending
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.proofs.machines.accumulator import prove_accumulator_decodable
from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.lookup import Lookup, binary
from dkproof.proofs.rtl.circuit.naturals import Natural, choose, natural
from dkproof.proofs.rtl.circuit.signals import Signal, constant, latch, some
from dkproof.proofs.rtl.model.claims.function_reference import (
    FunctionReference,
    PortWord,
    Unfolding,
    differs,
    keep,
    registers,
)
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.skew import Comparison, Feeding
from dkproof.proofs.rtl.model.manifest.wires import Wires
from dkproof.runtime.errors import InputError


class _Beat:
    """Which word of the schedule is next, and the limit and the shift for each of its bits."""

    def __init__(self, circuit: Circuit, schedule: Schedule) -> None:
        rows, bits = schedule.rows, schedule.limit_bits
        self._number, self._last = Natural.register(circuit, max(1, len(rows) - 1)), len(rows) - 1
        lookup, self.slots = Lookup(circuit, self._number.word), list[tuple[Natural, Signal]]()
        for column in zip(*rows, *[rows[-1]] * (self._number.top - self._last), strict=True):
            shifts, *limit = lookup.columns(["01"[s] + binary(limit, bits) for limit, s in column])
            self.slots.append((Natural(circuit, limit), Signal(circuit, shifts)))

    def keep(self, moves: Signal, restart: Signal) -> None:
        following = choose(self._number.equals(self._last), 0, self._number + 1)
        self._number.becomes(choose(moves, following, self._number), restart)


class AccumulatorEncoding(FunctionReference):
    """The data waits in a queue, and the reference codes no more of it than the port needs."""

    def __init__(self, code: AccumulatorCode, port: PortWord, sent: int) -> None:
        # The bits up to the next data bit do not depend on it.
        super().__init__(code.encoder, ahead=lambda state: code.encoder.step(state, 0)[1])
        self._code, self._schedule = code, Schedule(code.definition, sent)
        self.capacity = self._schedule.in_hand - 1 + len(port.ones)
        p, q = code.definition.p, code.definition.q
        self.longest_wait = 2 * (self.capacity + code.steps.sum_bits) * (q // p + 1)

    @cached_property
    def plain(self) -> Reference:
        return Unfolding(self._code.encoder)

    def compare(self, wires: Wires, capacity: int) -> Comparison:
        circuit, sent, restart = wires.sent.circuit, wires.sent, wires.restart
        feeding, finish, never = Feeding(wires), self._code.steps.sum_bits, constant(circuit, False)
        # The count includes the finish's ones, once the frame's last word is in.
        stored = registers(circuit, 2**capacity - 1, capacity + finish)
        beat, used = _Beat(circuit, self._schedule), [natural(circuit, 0)]
        for _, shifts in beat.slots:
            used.append(used[-1] + choose(shifts, 1, 0))
        in_hand, wide = [before < stored[1] for before in used[:-1]], len(sent) > 1

        # A bit is coded as it is sent. A word is coded as soon as the one before it has left.
        ready = word, size = registers(
            circuit, *([2 ** len(sent) - 1, len(sent)] if wide else [0, 0])
        )
        sends = sent.reaches(0)
        loads = (sends | (size < 1)) & (in_hand[-1] | feeding.closed & in_hand[0])
        coded = [loads & there for there in in_hand] if wide else [sends]
        pairs = zip(coded, beat.slots, strict=True)
        spent = sum(choose(there & shifts, 1, 0) for there, (_, shifts) in pairs)

        fed = feeding.feed(needed=stored[1] < spent)
        early = fed & (stored[1] < spent)
        queue, count, full = self._with_word(wires, stored[0], stored[1], early, capacity)
        closed = feeding.closed | early & wires.last
        queued = choose(closed, choose(count > finish, count - finish, 0), count)
        line = self._line(beat, used, queue, queued, coded[0], restart)
        queue, left, too_full = self._with_word(wires, queue, count - spent, fed & ~early, capacity)
        keep(stored, (queue, left), restart)
        beat.keep(coded[0], restart)

        length = sum(choose(there, 1, 0) for there in coded) if wide else 0
        unsent = choose(coded[0], length, choose(sends, 0, size))
        keep(ready, (choose(coded[0], line, word), unsent), restart)
        if wide:
            uneven = some(circuit, (sent.reaches(n) ^ (size > n) for n in range(len(sent))))
            wrong = differs(sent, word, natural(circuit, len(sent))) | sends & uneven
        else:
            wrong = sends & (line.bit(0) ^ sent.bit(0) | (count < spent) | closed & (count < 1))
        return Comparison(
            illegal=never,
            lapsed=never,
            wrong=wrong,
            overflow=full | too_full,
            owed=(stored[1] > 0) | (size > 0),
            word_owed=in_hand[-1] | (size > 0),
            advances=sends,
            whole=feeding.closes & (left < 1) & (unsent < 1),
        )

    def _with_word(
        self, wires: Wires, queue: Natural, count: Natural, fed: Signal, capacity: int
    ) -> tuple[Natural, Natural, Signal]:
        """The queue and its count with the port's word added, and whether that is too much."""
        for place in range(len(wires.word)):
            there = fed & wires.word.reaches(place)
            queue = choose(there, (queue << 1) + choose(wires.word.bit(place), 1, 0), queue)
            count += choose(there, 1, 0)
        finish = choose(fed & wires.last, self._code.steps.sum_bits, 0)
        return queue, count + finish, fed & (count > capacity)

    def _line(
        self,
        beat: _Beat,
        used: list[Natural],
        queue: Natural,
        queued: Natural,
        moves: Signal,
        restart: Signal,
    ) -> Natural:
        """The next word. Behind the queue's data come the ones of the finish."""
        steps, window = self._code.steps._replace(choose=choose), self._schedule.data_bits
        coming, ones = ((queue << window) + (2**window - 1)) >> queued, []
        state = kept = Sending(*registers(moves.circuit, 2**steps.x_bits - 1, steps.d))
        for (limit, shifts), before in zip(beat.slots, used, strict=False):
            data = choose((coming << before).bit(window - 1), 1, 0)
            state, one = steps.send(state, limit, shifts, data)
            ones.append(one)
        keep(kept, choose(moves, state, kept), restart)
        return Natural.of(moves.circuit, ones)


class AccumulatorDecoding(FunctionReference):
    """The reference reads each word as it is taken. A long run of its output waits as a count."""

    def __init__(self, code: AccumulatorCode, port: PortWord, sent: int) -> None:
        self._code, self._port = code, port
        self._schedule = Schedule(code.definition, len(port.ones))
        most = self._schedule.data_bits
        # The lemmas say that settling a word at a time gives the data, and that no count wraps.
        if not prove_accumulator_decodable(code, most).holds or code.delay is None:
            raise InputError(f"{code.name} has no decoder; `dkproof prove` shows why")
        # A decoder may hold every bit for the code's delay, and for a word more at each port.
        super().__init__(code.decoder, grace=code.delay + most + sent)
        self._longest_run, self.capacity = max(code.delay, most), sent - 1 + most
        self.longest_wait = (2 << self._longest_run.bit_length()) + 2 * self.capacity + 8

    def compare(self, wires: Wires, capacity: int) -> Comparison:
        circuit, sent, take = wires.sent.circuit, wires.sent, wires.take
        word = self._port.on(circuit)
        steps, most = self._code.steps._replace(choose=choose), self._schedule.data_bits
        restart, never, width = wires.restart, constant(circuit, False), steps.sum_bits
        kept = registers(circuit, 2**steps.x_bits - 1, steps.d)
        held = Held(*registers(circuit, 2**width - 1, width, 2**most - 1, most, self._longest_run))
        read, rejects, at_data_bit = Reading(*kept), never, never
        beat = _Beat(circuit, self._schedule)
        beat.keep(take, restart)
        for place, (limit, shifts) in enumerate(beat.slots):
            there = word.reaches(place)
            following, illegal = steps.receive(read, limit, shifts, word.bit(place))
            read, rejects = choose(there, following, read), rejects | there & illegal
            at_data_bit = there.choose(shifts, at_data_bit)
        after, given = steps.settle(held, read)
        rejects |= wires.last & ~(at_data_bit & steps.may_end(after, read))
        keep(kept, choose(take, read, Reading(*kept))[:2], restart)
        keep(held, choose(take, after, held), restart)

        # Given out and not yet sent: the queue, and behind it the run.
        capacity = max(capacity, self.capacity)
        unsent = queue, count, run = registers(
            circuit, 2**capacity - 1, capacity, self._longest_run
        )
        carried, flushed = latch(circuit), latch(circuit)
        gone = sum(choose(sent.reaches(place), 1, 0) for place in range(len(sent)))
        left = count - gone
        room = left < capacity - most + 1
        free = room & (run < 1)
        flush = free & wires.ended & ~flushed
        gives = flush | take & given.now
        head = choose(take, given.head, held.head) & (2**most - 1)
        moved = choose(room, choose(run < most, run, most), 0)
        piece = choose(gives, head, choose(carried, 0, (1 << moved) - 1))
        size = choose(gives, held.head_size, moved)
        following_run = choose(gives, held.ones, run - moved)
        keep(unsent, ((queue << size) | piece, left + size, following_run), restart)
        carried.becomes(gives.choose(take & given.carry, carried) & ~restart)
        flushed.becomes((flushed | flush) & ~restart)

        final = wires.ended & flushed & (run < 1)
        owed = (count > len(sent) - 1) | (run > 0) | wires.ended & ~(final & (count < 1))
        illegal = (take & rejects).earlier(since=restart) | wires.offered & rejects
        return Comparison(
            illegal=illegal,
            lapsed=illegal,
            wrong=differs(sent, queue, count) | (count < gone),
            overflow=take & ~free,
            owed=owed,
            word_owed=owed,
            advances=sent.reaches(0),
            whole=final & (left < 1),
        )
