"""What a process has assigned so far, on all its paths at once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.gates import Gates

Entry = tuple[int, int]
"""When a bit has been assigned, and its value if so."""
Changes = dict[int, Entry]
UNASSIGNED = (FALSE, FALSE)

T = TypeVar("T")


class Store:
    """A key is a signal's bit for `=`, that bit plus 1 for `<=`, and negative for a local."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self.entries: Changes = {}
        self._before: list[dict[int, Entry | None]] = [{}]
        self._locals = 0

    def put(self, key: int, entry: Entry) -> None:
        self._before[-1].setdefault(key, self.entries.get(key))
        self.entries[key] = entry

    def new_local(self, entry: Entry = UNASSIGNED) -> int:
        self._locals -= 1
        self.put(self._locals, entry)
        return self._locals

    def assign(self, key: int, value: int, when: int = TRUE) -> None:
        self.put(key, self.joined(when, (TRUE, value), self.entries.get(key, UNASSIGNED)))

    def final(self, bit: int) -> Entry:
        """A bit's value once the process is over: `<=` comes after every `=`."""
        when, value = self.entries.get(bit + 1, UNASSIGNED)
        return self.joined(when, (TRUE, value), self.entries.get(bit, UNASSIGNED))

    def assigned_bits(self) -> list[int]:
        return list(dict.fromkeys(key & ~1 for key in self.entries if key > 0))

    def attempt(self, action: Callable[..., T], *arguments: object) -> tuple[T, Changes]:
        """The result of an action, and its changes, which are taken back."""
        self._before.append({})
        try:
            result = action(*arguments)
        finally:
            changes = self._take_back()
        return result, changes

    @contextmanager
    def only_if(self, condition: int) -> Iterator[None]:
        self._before.append({})
        try:
            yield
        finally:
            changes = self._take_back()
        self.fork(condition, changes, {})

    def _take_back(self) -> Changes:
        changes = {}
        for key, old in self._before.pop().items():
            new = self.entries.pop(key)
            if old is not None:
                self.entries[key] = old
            # A local that was declared on this path ends with it.
            if old is not None or key > 0:
                changes[key] = new
        return changes

    def fork(self, condition: int, then: Changes, otherwise: Changes) -> None:
        for key in {**then, **otherwise}:
            old = self.entries.get(key, UNASSIGNED)
            self.put(key, self.joined(condition, then.get(key, old), otherwise.get(key, old)))

    def joined(self, condition: int, then: Entry, otherwise: Entry) -> Entry:
        choose = self._gates.choose
        assigned = choose(condition, then[0], otherwise[0])
        if then[0] == FALSE or otherwise[0] == FALSE:
            return assigned, (otherwise if then[0] == FALSE else then)[1]
        return assigned, choose(condition, then[1], otherwise[1])

    def look_up(self, address: Sequence[int], rows: Sequence[Changes]) -> None:
        """Make the changes in the row of a table. As a tree, it shares most of its gates."""
        for key in {key: None for changes in rows for key in changes}:
            old = self.entries.get(key, UNASSIGNED)
            column = [changes.get(key, old) for changes in rows]
            if len(entries := set(column)) > 1:
                # One free bit serves for all the rows that are undefined.
                defined = {entry: (entry[0], self._gates.defined(entry[1])) for entry in entries}
                column = [defined[entry] for entry in column]
            for bit in address:
                pairs = zip(column[1::2], column[::2], strict=True)
                column = [self.joined(bit, one, zero) for one, zero in pairs]
            self.put(key, column[0])

    def one_of(self, arms: Sequence[tuple[int, Changes]]) -> None:
        """Make the changes of the arm whose condition holds. Exactly one does."""
        offers = defaultdict[int, list[tuple[int, Entry]]](list)
        for when, changes in arms:
            for key, entry in changes.items():
                offers[key].append((when, entry))
        for key, found in offers.items():
            if len(found) < len(arms):
                elsewhere = self._gates.some(when for when, _ in found) ^ 1
                found.append((elsewhere, self.entries.get(key, UNASSIGNED)))
            assigned = self._selected([(when, entry[0]) for when, entry in found])
            value = self._selected([(when, entry[1]) for when, entry in found if entry[0]])
            self.put(key, (assigned, value))

    def _selected(self, offers: list[tuple[int, int]]) -> int:
        gates, conditions = self._gates, defaultdict[int, list[int]](list)
        for when, value in offers:
            conditions[value].append(when)
        if len(conditions) <= 1:
            return next(iter(conditions), FALSE)
        if len(conditions) == 2:
            rarer, other = sorted(conditions, key=lambda value: len(conditions[value]))
            return gates.choose(gates.some(conditions[rarer]), rarer, other)
        return gates.some(gates.both(gates.some(when), bit) for bit, when in conditions.items())

    def any_of(self, arms: Sequence[tuple[int, Changes]]) -> None:
        """As `one_of`, but several may hold. Where those disagree, a bit is undefined."""
        gates = self._gates
        for key in dict.fromkeys(key for _, changes in arms for key in changes):
            old = self.entries.get(key, UNASSIGNED)
            found = [(when, changes.get(key, old)) for when, changes in arms]
            assigned = gates.agreed((when, entry[0]) for when, entry in found)
            value = gates.agreed((gates.both(when, entry[0]), entry[1]) for when, entry in found)
            self.put(key, (assigned, value))
