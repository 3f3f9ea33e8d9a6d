"""Lines for any constraint, read off its automaton."""

from collections import defaultdict

from dkproof.spec.automaton import State, transitions
from dkproof.spec.constraint import Constraint
from dkproof.spec.rules import Rule


class LineMaker:
    """It follows wished-for bits wherever the constraint allows them.

    >>> maker = LineMaker(constraint := Constraint(0, None, forbid=("111",)))
    >>> maker.legal("11111"), maker.illegal("01", constraint.rules[1])
    ('11011', '0111')
    """

    def __init__(self, constraint: Constraint) -> None:
        self._constraint = constraint
        self._table = transitions(constraint.automaton)
        self._live = _without_dead_ends(self._table)

    def legal(self, wish: str) -> str:
        return self._walk(wish)[0]

    def illegal(self, wish: str, rule: Rule) -> str:
        """A legal line, and then the fewest bits that break `rule`, or else any rule."""
        line, start = self._walk(wish)
        ways = [(start, rule.read(rule.start, line), "")]
        seen, other_rule = {start}, ""
        for state, of_rule, way in ways:
            for bit, after in enumerate(self._table[state]):
                own = None if of_rule is None else rule.step(of_rule, bit)
                if own is None:
                    return f"{line}{way}{bit}"
                if after is None:
                    other_rule = other_rule or f"{way}{bit}"
                elif after not in seen:
                    seen.add(after)
                    ways.append((after, own, f"{way}{bit}"))
        return line + other_rule

    def _walk(self, wish: str) -> tuple[str, State]:
        state, line = self._constraint.automaton.start, []
        for wanted in map(int, wish):
            for bit in (wanted, 1 - wanted):
                if (after := self._table[state][bit]) is not None and after in self._live:
                    state = after
                    line.append(str(bit))
                    break
        return "".join(line), state


def _without_dead_ends(table: dict[State, list[State | None]]) -> set[State]:
    """The states from which a line can go on for ever."""
    sources: dict[State | None, list[State]] = defaultdict(list)
    for state, successors in table.items():
        for after in successors:
            sources[after].append(state)
    ways_out = dict.fromkeys(table, 2)
    dead: list[State | None] = [None]
    for end in dead:
        for state in sources[end]:
            ways_out[state] -= 1
            if not ways_out[state]:
                dead.append(state)
    return {state for state, count in ways_out.items() if count}
