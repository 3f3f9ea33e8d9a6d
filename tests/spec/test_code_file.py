import random
import re
from contextlib import suppress
from pathlib import Path

import pytest

from dkproof import InputError, load_code
from dkproof.spec.code_file import CLASSIC_CODES, MAX_BYTES

MFM = CLASSIC_CODES["mfm"].read_text()
STORED = [path for path in CLASSIC_CODES.values() if isinstance(path, Path)]
WORDS = "d = 0\nk = 1\n[words]\n"


def load(tmp_path, content):
    path = tmp_path / "my code.TOML"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_code(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_ordinary_files_read_like_clean_ones(tmp_path, encoding, line_end):
    text = ("# café\n\n" + MFM).replace("\n", line_end)
    assert load(tmp_path, text.encode(encoding)).transducer == load_code("mfm").transducer


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('sources = ["a.v"]', "a manifest, not a code file; prove it with `dkproof rtl prove`"),
        ("", "the key d is missing"),
        (WORDS + '"0" = "10\n', "line 4"),
        (WORDS + '"0" = "10"\n"0" = "11"', """(at line 5, column 11): '"0" = "11"'"""),
        ('["at line 99"]\n["at line 99"]', "twice (at line 2, column 14)"),
        (MFM.replace("start", "strat"), "unknown key 'strat'; did you mean start"),
        (
            MFM.replace('"00", "after0"', '"00", "after2"'),
            "row '0' of [states.after1] names the missing state 'after2'",
        ),
        (MFM.replace('start = "after0"', ""), "the key start is missing"),
        (MFM.replace('["00", "after0"]', '"00"'), "row '0' of [states.after1] must be ["),
        (MFM + '[finish]\nafter = "1"', "[finish] names the missing state 'after'"),
        (WORDS + '"0" = "10"\n"01" = "1"\n"1" = "11"', "rows '0' and '01' of [words] overlap"),
        (WORDS + '"0" = "10"\n"10" = "11"', "no row covers data that begins '11'"),
        (WORDS + '"0" = "12"\n"1" = "11"', "row '0' of [words] has '2' at column 2"),
        (WORDS + '"0" = 10\n"1" = "11"', "row '0' of [words] must give its channel bits in quotes"),
        (WORDS + '"" = "10"', "must have 1 to 64 bits"),
        (WORDS, "[words] has no rows"),
        ("d = 0\nk = 1", "either [words] or [states.NAME]"),
        ('view = "nrzi"\n' + MFM, "view must be zeros, ones or levels"),
        ("d = " + "[" * 5000, "too deeply nested"),
        ("#" * (MAX_BYTES + 1), "past the limit"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_wrong_file_is_refused_by_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, content)


def test_too_many_rows_are_refused(tmp_path):
    rows = "".join(f'"{n:017b}" = "1"\n' for n in range(2**17))
    with pytest.raises(InputError, match="131,072 rows are past the limit"):
        load(tmp_path, WORDS + rows)


def test_damaged_files_load_or_are_refused(tmp_path):
    rng, loaded = random.Random(1), 0
    pieces = [
        '"',
        "[",
        "]",
        "=",
        "\n",
        "1",
        "{}",
        "[]",
        ".",
        "\0",
        "1e9",
        "true",
        "words",
        "finish",
    ]
    for _ in range(1500):
        text = rng.choice(STORED).read_text()
        tokens = re.findall(r'"[^"]*"|\w+|.|\n', text)
        for _ in range(rng.randint(1, 3)):
            tokens[rng.randrange(len(tokens))] = rng.choice([*pieces, "", rng.choice(tokens)])
        with suppress(InputError):
            assert set(load(tmp_path, "".join(tokens)).encode("0110")) <= {"0", "1"}
            loaded += 1
    assert 0 < loaded < 1500


def test_names_in_a_legacy_code_page_and_no_break_spaces_read_like_clean_ones(tmp_path):
    text = MFM.replace("states.after0", 'states."é"').replace("states.after1", 'states."è"')
    text = text.replace("after0", "é").replace("after1", "è").replace(" = ", "\xa0=\xa0")
    (tmp_path / "old.toml").write_text(text, encoding="cp1252")
    assert load_code(tmp_path / "old.toml").encode("0110") == "10010100"
