import io
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from codec_samples import BLOCK, CODES, noise
from flint import arb

from dkproof.impl.codec import alphabet, frames, rans
from dkproof.impl.codec.files import encode_bytes, encode_file
from dkproof.impl.codec.fixed_biases import fixed_biases
from dkproof.impl.codec.stages import transform
from dkproof.impl.codes import load_code
from dkproof.spec.paper.capacity import inverse_lambda

MIB = 2**20
DATA = {"zeros": bytes(MIB), "text": (b"All work and no play. " * MIB)[:MIB], "noise": noise(MIB)}
EXTREMES = ["stuffing:0,40", "multi-dt:0,30", "chain:0,2048", "stuffing:300,inf", "flipping:9,900"]


class Nowhere(io.RawIOBase):
    def write(self, data):
        return len(data)


def summary_of(name, data):
    return encode_file(name, io.BytesIO(data), Nowhere())


@pytest.mark.parametrize("name", CODES + EXTREMES)
def test_the_rate_is_within_a_thousandth_of_theory(name):
    for data in DATA.values():
        summary = summary_of(name, data)
        assert summary.rate == pytest.approx(summary.ideal_rate, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "capacity", "efficiency"),
    [("sliding:1,3,2", 0.5515, 100), ("stuffing:1,3", 0.5515, 98.93), ("chain:2,7", 0.5174, 100)],
)
def test_the_summary_has_the_published_figures_and_the_real_size(name, capacity, efficiency):
    summary = summary_of(name, DATA["text"])
    assert summary.channel_bits == len(encode_bytes(name, DATA["text"], text=True).strip())
    assert summary.rate == 8 * MIB / summary.channel_bits
    assert summary.capacity == pytest.approx(capacity, abs=1e-4)
    assert summary.efficiency == pytest.approx(efficiency, abs=0.1)


def p_value(counts, chances):
    """Pearson's test."""
    expected = np.array(chances) * sum(counts)
    statistic = float(((counts - expected) ** 2 / expected).sum())
    return float(arb(statistic / 2).gamma_upper((len(counts) - 1) / 2, regularized=1))


def phrase_p_values(name):
    """How well single phrases, and pairs of them, fit the maxentropic chances λ^−length."""
    constraint = load_code(name).constraint
    line = np.frombuffer(encode_bytes(name, DATA["zeros"], text=True), np.uint8)
    runs = np.diff(np.flatnonzero(line == ord("1"))) - constraint.d - 1
    chances = float(inverse_lambda(constraint)) ** np.arange(constraint.d + 1, constraint.k + 2)
    pairs = runs[:-1:2] * len(chances) + runs[1::2]
    return (
        p_value(np.bincount(runs), chances),
        p_value(np.bincount(pairs), np.outer(chances, chances).ravel()),
    )


OPTIMAL = ["sliding:1,3,2", "flipping:2,4", "interleaved:2,13", "multi-dt:1,7", "chain:2,12"]


@pytest.mark.parametrize("name", OPTIMAL)
def test_phrases_are_maxentropic_and_independent(name):
    assert min(phrase_p_values(name)) > 1e-3


@pytest.mark.parametrize("name", OPTIMAL)
@pytest.mark.parametrize(("stream", "error"), [(0, 0.003), (-1, -0.01)])
def test_one_wrong_bias_fails_that_test(name, stream, error, monkeypatch, request):
    biases = list(fixed_biases(load_code(name)))
    biases[stream] += round(error * 2**32)
    monkeypatch.setattr(alphabet, "fixed_biases", lambda _: biases)
    alphabet.alphabet_of.cache_clear()
    request.addfinalizer(alphabet.alphabet_of.cache_clear)
    assert phrase_p_values(name)[0] < 1e-9


def test_each_stream_has_its_own_bias():
    code, node, streams = load_code("chain:2,7"), "", {}
    for bit in transform(code, bytes(60_000)).tolist():
        streams.setdefault(code.tree.stream_at[node], []).append(bit)
        node = "" if node + str(bit) in code.tree.phrases else node + str(bit)
    assert len(streams) == 3
    for stream, bias in enumerate(fixed_biases(code)):
        p, pairs = bias / 2**32, Counter(list(pairwise(streams[stream]))[::2])
        counts = np.array([pairs[first, second] for first in (0, 1) for second in (0, 1)])
        assert p_value(counts, np.outer([p, 1 - p], [p, 1 - p]).ravel()) > 1e-3


def words_that_draw(table, symbol, count):
    """Whitened data that makes the DT draw little but one symbol."""
    start, width = int(table.starts[symbol]), int(table.widths[symbol])
    state, words = 2**62, []
    while len(words) < count:
        if state >> 39 >= width:
            state, word = divmod(state, 2**32)
            words.append(word)
        state = state // width * 2**24 + state % width + start
    return state, words[::-1]


@pytest.mark.parametrize("name", ["sliding:1,3,2", "sliding:0,12,12", "stuffing:2048,inf"])
def test_the_worst_data_keeps_within_the_stated_bounds_and_comes_near_them(name):
    table, size = alphabet.alphabet_of(load_code(name)), 4000
    costs = table.lengths / np.log2(2**24 / table.widths)
    spent = []
    for symbol in (costs.argmax(), table.widths.argmax()):
        state, words = words_that_draw(table, symbol, size // 4)
        drawn = [0] * frames.most_steps(table, size)
        arrays = (array.tolist() for array in (table.guide, table.starts, table.widths))
        _, steps = rans.draw_all(state, words, *arrays, drawn)
        spent.append(table.channel_bits(np.array(drawn[:steps])) / (8 * size + 66))
    assert 0.85 * table.worst_expansion < max(spent) <= table.worst_expansion


def test_data_that_is_another_blocks_key_stream_costs_no_more():
    table = alphabet.alphabet_of(load_code("sliding:0,5,5"))
    key = frames.next_check(frames.first_check(table), bytes(BLOCK))
    summary = summary_of(table.code, frames.whiten(bytes(BLOCK), key).tobytes() * 4)
    assert summary.rate == pytest.approx(summary.ideal_rate, rel=1e-3)
