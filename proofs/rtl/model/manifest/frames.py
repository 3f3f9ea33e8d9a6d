"""Where frames begin and end. The claims judge one frame at a time, which is `watched`."""

from typing import NamedTuple

from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant, free, latch
from dkproof.proofs.rtl.model.manifest.description import Interface

MAX_IN_FLIGHT = 1023
"""The most frames that are offered to a design before the first of them has left it."""


class Watched(NamedTuple):
    active: Signal
    """There is such a frame."""
    oldest: Signal
    """The output of every earlier frame has ended, so what the design sends is this frame's."""
    ended: Signal
    """Its last word was taken in an earlier cycle."""
    closing: Signal
    """The design says, for the first time, that its output is whole."""
    over: Signal
    """The design said so in an earlier cycle."""
    restart: Signal
    """Both its input and its output have ended, and another frame follows."""
    turn: Signal
    """The same, of whichever frame."""
    vacant: Signal
    """Every frame of which the design has been shown a word has ended, on both sides."""


class OneAtATime:
    """A frame is offered once the output of the one before it has ended. Each is watched."""

    def __init__(self, interface: Interface, reset: Signal) -> None:
        circuit, self._repeats = reset.circuit, interface.input.repeats
        self.skips = never = constant(circuit, False)
        self._ended = latch(circuit) if interface.framed else never
        self._over = latch(circuit) if interface.has_until else never
        self.remains = ~self._ended

    def watch(self, shown: Signal, ends: Signal, moves: Signal, until: Signal) -> Watched:
        """The design is `shown` a word, `ends` by taking the last, or `moves` by sending one."""
        ended, over = self._ended, self._over
        # A flag such as `idle` is also high before the frame and in its gaps. That ends nothing.
        closing = until & ~over & (ended | moves)
        restart = (ended | ends) & (over | closing) & self._repeats
        for flag, rises in (ended, ends), (over, closing):
            if flag.possible:
                flag.becomes((flag | rises) & ~restart)
        always = constant(ends.circuit, True)
        vacant = ~shown.ever(since=restart) | ended & over
        return Watched(always, always, ended, closing, over, restart, restart, vacant)


class BackToBack(OneAtATime):
    """The same, with the next frame on offer already. It is right only if that is never taken."""

    def __init__(self, interface: Interface, reset: Signal) -> None:
        super().__init__(interface, reset)
        self.remains = constant(reset.circuit, True)


class Unbroken:
    """The frames are parts of one line, which shows where each ends. All are watched together."""

    def __init__(self, interface: Interface, reset: Signal) -> None:
        self.skips = never = constant(reset.circuit, False)
        only_one = interface.framed and not interface.input.repeats
        self._ended = latch(reset.circuit) if only_one else never
        self.remains = ~self._ended

    def watch(self, shown: Signal, ends: Signal, moves: Signal, until: Signal) -> Watched:
        never, ended = self.skips, self._ended
        if ended.possible:
            ended.becomes(ended | ends)
        closing = until & (moves | ~until.before())
        return Watched(~never, ~never, ended, closing, never, never, never, never)


class Overlapping:
    """A frame is offered as soon as the last word of the one before it is taken.

    Any frame may be picked, by a free choice in its first cycle, if no other is being watched.
    So what holds for the watched frame holds for all.
    """

    def __init__(self, reset: Signal, whole_stream: bool) -> None:
        self._reset, self.skips, self._whole_stream = reset, free(reset.circuit), whole_stream
        self._in_flight = Number.register(reset.circuit, MAX_IN_FLIGHT)
        self.remains = self._in_flight < MAX_IN_FLIGHT

    def watch(self, shown: Signal, ends: Signal, moves: Signal, until: Signal) -> Watched:
        circuit, in_flight = ends.circuit, self._in_flight
        # A design may send a frame's last bit before it takes the last word.
        closed_early = latch(circuit)
        closing = until & ~closed_early & ((in_flight > 0) | moves)
        closed = closed_early | closing & in_flight.equals(0)
        closed_early.becomes(closed & ~ends)
        in_flight.becomes(in_flight.stepped(up=ends & ~closed, down=closing & ~closed))
        turn = closed & ends | closing & ~closed
        vacant = in_flight.equals(0) & ~shown.ever(since=ends)
        if self._whole_stream:
            always = constant(circuit, True)
            return Watched(always, always, in_flight > 0, closing, closed_early, turn, turn, vacant)

        first_cycle, watching, ended = latch(circuit, True), latch(circuit), latch(circuit)
        first_cycle.becomes(ends | self._reset)
        picked = first_cycle & ~self._reset & ~watching & ~self.skips
        active, queue = watching | picked, Number.register(circuit, MAX_IN_FLIGHT)
        ahead = queue.unless(picked, in_flight)
        queue.becomes(ahead.stepped(down=closing & (ahead > 0)))
        oldest = active & ahead.equals(0)
        restart = oldest & (ended | ends) & (closed_early | closing)
        watching.becomes(active & ~restart)
        ended.becomes(active & (ended | ends) & ~restart)
        closing, over = oldest & closing, oldest & closed_early
        return Watched(active, oldest, ended, closing, over, restart, turn, vacant)
