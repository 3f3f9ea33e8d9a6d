"""`prove CODE` against brute force on one random machine."""

import random

from tables import all_inputs, breaks, random_document, runs_of, table_code, walk

from dkproof.proofs.machines.decodable import prove_decodable
from dkproof.proofs.machines.runs import prove_runs

INPUTS = all_inputs(8)


def compare(seed):
    """Returns the two verdicts, or fails if brute force disagrees with either."""
    document = random_document(random.Random(seed))
    code = table_code(**document)
    walks = {data: walk(document, data) for data in INPUTS}
    assert all(code.encode(data) == line for data, (_, line) in walks.items())
    return _compare_runs(document, code, walks), _compare_decodable(document, code, walks)


def _compare_runs(document, code, walks):
    finding = prove_runs(code)
    failing = [data for data, (_, line) in walks.items() if breaks(document, line)]
    tightest = finding.details["tightest"]
    for _, line in walks.values():
        runs, inner = runs_of(line, document["view"])
        assert max(runs) <= float(tightest["k"])
        assert not inner or min(inner) >= tightest["d"]
    if finding.verdict == "proved":
        assert not failing
        return "proved"
    assert finding.verdict == "refuted"
    data = finding.counterexample.input
    assert breaks(document, walk(document, data)[1])
    assert len(data) == len(failing[0]) if failing else len(data) > 8
    return "refuted"


def _compare_decodable(document, code, walks):
    finding = prove_decodable(code)
    messages = dict(walks.values())
    if finding.verdict == "refuted":
        example = finding.counterexample
        (first, line), (second, other) = (
            walk(document, data) for data in (example.input, example.other_input)
        )
        assert first != second
        assert line == other or line[:32] == other[:32]
        return "collides" if line == other else "endless"
    assert finding.verdict == "proved"
    if finding.details["last_words_decodable"]:
        assert len(set(messages.values())) == len(messages)
        assert all(code.decode(line) == data for data, line in messages.items())
    else:
        assert "finish" not in document
    # Whatever follows, a word is out once its codeword and the look-ahead have been read.
    stream_only = {key: value for key, value in document.items() if key != "finish"}
    for data, line in messages.items():
        assert data.startswith(code.decode(line))
        for head in (data[:length] for length in range(len(data)) if data[:length] in messages):
            needed = len(walk(stream_only, head)[1]) + finding.details["look_ahead"]
            if 0 < needed <= len(line):
                assert code.decoding().feed(line[:needed]).startswith(head)
    return "proved"
