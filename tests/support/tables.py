"""Small machines, and slow but plain answers about them, to hold the proofs against."""

from itertools import product

from dkproof.impl.codes import TableCode
from dkproof.spec.code_file import parse_code

WORD_SETS = [["0", "1"], ["0", "10", "11"], ["00", "01", "1"], ["00", "01", "10", "11"]]


def all_inputs(longest):
    return ["".join(bits) for n in range(longest + 1) for bits in product("01", repeat=n)]


def table_code(**document):
    return TableCode("table.toml", parse_code(document))


def random_document(rng):
    names = [f"s{number}" for number in range(rng.randint(1, 3))]
    d = rng.choice([0, 0, 1])
    chance = rng.choice([0.3, 0.5])

    def bits(shortest, longest):
        length = rng.randint(shortest, longest)
        return "".join("1" if rng.random() < chance else "0" for _ in range(length))

    shortest = rng.choice([0, 1, 2, 3])
    document = {
        "d": d,
        "k": rng.choice([d + 2, d + 4, d + 6, "inf"]),
        "view": rng.choice(["zeros", "ones", "levels"]),
        "start": "s0",
        "states": {
            name: {word: [bits(shortest, 4), rng.choice(names)] for word in rng.choice(WORD_SETS)}
            for name in names
        },
    }
    if rng.random() < 0.5:
        document["finish"] = {name: bits(0, 2) for name in names}
    return document


def walk(document, data):
    """The padded data and its line, read straight from the document."""
    state, word, line = document["start"], "", ""
    for bit in data:
        word += bit
        if word in document["states"][state]:
            sent, state = document["states"][state][word]
            word, line = "", line + sent
    if word:
        endings = [whole for whole in document["states"][state] if whole.startswith(word)]
        return walk(document, data + min(endings, key=lambda w: (len(w), w))[len(word) :])
    return data, line + document.get("finish", {}).get(state, "")


def runs_of(line, view):
    """All runs of zeros, and those between two ones."""
    if view == "ones":
        line = "".join("1" if bit == "0" else "0" for bit in line)
    if view == "levels":
        line = "".join(str(int(line[i] != line[i + 1])) for i in range(len(line) - 1))
    runs = [len(run) for run in line.split("1")]
    return runs, runs[1:-1]


def breaks(document, line):
    runs, inner = runs_of(line, document["view"])
    return max(runs) > float(document["k"]) or any(run < document["d"] for run in inner)
