"""The split trees and the biases that the file codec really takes, one code at a time.

Give each phrase the weight λ^−length. A phrase gets its maxentropic probability exactly when each
node's bias is the weight under its bit 0, divided by the weight under the node. The weights come
from the tree's own phrases here, so no formula of the implementation is relied on.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from flint import arb, fmpz_poly

from dkproof.impl.codec.fixed_biases import fixed_biases
from dkproof.impl.codes import PaperCode, load_code
from dkproof.impl.design import biases
from dkproof.impl.design.comparison import design
from dkproof.impl.design.performance import performance
from dkproof.impl.paper.families import CHAINS
from dkproof.proofs.algebra.steps import Section, require
from dkproof.proofs.tasks import Finding, Task
from dkproof.runtime.library_settings import precision
from dkproof.spec.claims import Verdict
from dkproof.spec.paper import tables
from dkproof.spec.paper.capacity import inverse_lambda
from dkproof.spec.paper.table_iv import TABLE_IV
from dkproof.spec.split_tree import SplitTree

_BITS, _AGREED_BITS, _FIXED_BITS = 192, 100, 32
_LARGE = (41, 77, 128, 257)
_TREES = ["tree:1,7", "tree:2,7", "tree:2,10", "tree:3,13,after", "tree:8,22"]
_X = fmpz_poly([0, 1])


def _require_tree_is_the_code(code: PaperCode) -> None:
    """Its leaves are the constraint's phrases, and the encoder sends each for its word."""
    tree, d, k = code.tree, code.constraint.d, code.constraint.k
    if k is None:
        legal = [tables.unbounded_phrase(d, bit, code.after) for bit in (0, 1)]
    else:
        legal = [tables.phrase(d, zeros, code.after) for zeros in range(d, k + 1)]
    same_phrases = sorted(tree.phrases.values()) == sorted(map(str, legal))
    require(same_phrases, f"the leaves of {code.name} are not the phrases of {code.constraint}")
    if code.phrase_tree:
        by_length = tuple(sorted(tree.phrases, key=lambda word: len(tree.phrases[word])))
        require(code.phrase_tree.words == by_length, f"{code.name} lists other words than it takes")
    children = [node + bit for node in tree.stream_at for bit in "01"]
    is_whole = sorted(["", *children]) == sorted([*tree.stream_at, *tree.phrases])
    require(is_whole, f"the nodes of {code.name} do not make a binary tree")
    states = {"": code.encoder.start}
    for node in sorted(children, key=len):
        states[node], sent = code.encoder.step(states[node[:-1]], int(node[-1]))
        agrees = str(sent) == tree.phrases.get(node, "")
        restarts = node not in tree.phrases or states[node] == states[""]
        require(agrees and restarts, f"the tree of {code.name} is not its encoder at {node}")


def _weights(tree: SplitTree) -> dict[str, fmpz_poly]:
    """For each node, the weight of the phrases under it, as a polynomial in x = 1/λ."""
    weights = {word: _X ** len(phrase) for word, phrase in tree.phrases.items()}
    for node in sorted(tree.stream_at, key=len, reverse=True):
        weights[node] = weights[node + "0"] + weights[node + "1"]
    return weights


def _vanishes(polynomial: fmpz_poly, one_minus_h: fmpz_poly, x: arb) -> bool:
    """Decide exactly whether a polynomial is 0 at x, which is a simple root of 1 − H."""
    if polynomial.is_zero():
        return True
    shared = polynomial.gcd(one_minus_h)
    in_shared, in_rest = (factor(x).contains(0) for factor in (shared, one_minus_h // shared))
    if in_shared == in_rest:
        raise ArithmeticError("the factor of 1 − H that holds 1/λ was not told apart")
    return bool(in_shared)


def _rate(tree: SplitTree, p: arb) -> arb:
    """Of a code with one DT: the entropy of a word, over the length of its phrase."""
    chances = {word: p ** word.count("0") * (1 - p) ** word.count("1") for word in tree.phrases}
    entropy = -sum(chance * chance.log() for chance in chances.values()) / arb.const_log2()
    return entropy / sum(chances[word] * len(phrase) for word, phrase in tree.phrases.items())


def _agree(first: arb, second: arb) -> bool:
    return bool(first.overlaps(second) and abs(first - second) < arb(2) ** -_AGREED_BITS)


def _maxentropic_biases(code: PaperCode, x: arb) -> list[arb] | None:
    """Each stream's bias. None if two nodes that share a stream need different ones."""
    weights, nodes = _weights(code.tree), defaultdict(list)
    for node, stream in code.tree.stream_at.items():
        nodes[stream].append((weights[node + "0"], weights[node]))
    require(sorted(nodes) == list(range(len(nodes))), f"{code.name} skips a stream")
    for (zero, whole), *others in nodes.values():
        if not all(_vanishes(zero * b - whole * a, 1 - weights[""], x) for a, b in others):
            return None
    return [zero(x) / whole(x) for _, ((zero, whole), *_) in sorted(nodes.items())]


@precision(_BITS)
def require_right_biases(code: PaperCode) -> bool:
    """Fail unless the code's biases are the best for its tree. Returns whether it is optimal."""
    _require_tree_is_the_code(code)
    x, name = inverse_lambda(code.constraint), code.name
    exact = _maxentropic_biases(code, x)
    used, fixed = biases.stream_biases(code), fixed_biases(code)
    optimal = exact is not None
    verb = "reaches" if optimal else "misses"
    require(biases.is_optimal(code) == optimal, f"{name} {verb} capacity, and is not reported so")
    require(len(used) == len(fixed) == code.tree.transformers, f"{name} has {len(used)} biases")
    if exact is None:
        require(len(used) == 1, f"the {len(used)} DTs of {name} cannot reach capacity")
        exact, rate, step = used, _rate(code.tree, used[0]), arb(2) ** -(_FIXED_BITS + 8)
        at_peak = all(_rate(code.tree, used[0] + side * step) < rate for side in (-1, 1))
        require(at_peak, f"the rate of {name} has no peak at its bias {used[0].str(6)}")
    else:
        rate = -x.log() / arb.const_log2()
    for stream, bias in enumerate(exact):
        where, wanted = f"stream {stream} of {name}", bias.str(12, radius=False)
        given = used[stream].str(12, radius=False)
        require(_agree(used[stream], bias), f"{where} has the bias {given}, not {wanted}")
        nearest = abs(bias * 2**_FIXED_BITS - fixed[stream]) < 0.5
        require(nearest, f"the codec gives {where} {fixed[stream]}/2^{_FIXED_BITS}, not {wanted}")
    require(_agree(biases.ideal_rate(code), rate), f"the rate of {name} is not {rate.str(12)}")
    return optimal


def _check(names: list[str], optimal: bool) -> Finding:
    for code in map(load_code, names):
        assert isinstance(code, PaperCode)
        verb = "misses" if optimal else "reaches"
        require(require_right_biases(code) == optimal, f"{code.name} {verb} capacity")
    verdict = Verdict.PROVED if optimal else Verdict.CHECKED
    return Finding(verdict, details={"codes": len(names)})


def _check_below_capacity(names: list[str]) -> Finding:
    finding = _check(names, optimal=False)
    # `design` builds its codes by itself, and must show the figures of those that are checked here.
    for shown in design(1, 3).codes:
        code = load_code(shown.code)
        assert isinstance(code, PaperCode)
        require(shown == performance(code), f"design shows other figures for {code.name}")
    return finding


def _optimal_with_one_dt(offsets: range) -> Iterator[str]:
    """The cases of Theorem 1."""
    yield from ("flipping:2,4", "sliding:2,4,1,after")
    for d in offsets:
        after = ",after" * (d % 2)
        yield from (f"{family}:{d},{d + 1}{after}" for family in ("stuffing", "flipping"))
        yield from (f"{family}:{d},inf{after}" for family in ("stuffing", "flipping", "sliding"))
        yield f"sliding:{d},{2 * d + 1},{d + 1}{after}"


def codec_bias_tasks(wide: bool) -> list[Task]:
    section, largest = Section("The codec's biases"), 128 if wide else 32
    says = "The codec's tree and biases give each phrase its maxentropic probability, to 32 bits."
    names = list(_optimal_with_one_dt(range(largest + 1)))
    scope = f"the cases of Theorem 1, d = 0…{largest}"
    section.add("biases.one-dt", "", says, scope, "exact", partial(_check, names, True))
    sizes = sorted({*range(2, largest + 1), *_LARGE})
    scope = f"k−d+1 = 2…{largest}, {', '.join(str(n) for n in _LARGE if n > largest)}; d = 0, 3"
    for family in CHAINS:
        names = [f"{family}:{d},{d + n - 1}{',after' * (n % 2)}" for n in sizes for d in (0, 3)]
        section.add(f"biases.{family}", "", says, scope, "exact", partial(_check, names, True))
    section.add("biases.tree", "", says, ", ".join(_TREES), "exact", partial(_check, _TREES, True))
    names = [
        f"{family}:{row.d},{row.k}"
        for row in TABLE_IV
        for family in ("stuffing", "flipping", "sliding")
        if family != "sliding" or row.sliding != "100"
    ]
    section.add(
        "biases.below-capacity",
        "",
        "A code that misses capacity is reported so, and its bias is at a peak of its tree's rate.",
        "the codes of Table IV",
        "intervals",
        partial(_check_below_capacity, names),
    )
    return section.tasks
