import io
import pickle

import pytest

import dkproof
from dkproof.gate import testing

CODE = "sliding:1,3,2"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dkproof.load_code(5), "a path or a Code, not int"),
        (lambda: dkproof.prove("fm", timeout="9"), "timeout must be a number, not str"),
        (lambda: dkproof.prove("fm", only=[1]), "only must be a list in which each item is a str"),
        (lambda: dkproof.prove_rtl(5), "manifest must be"),
        (lambda: dkproof.prove_rtl("a.toml", 5), "must be a string or a path, not int"),
        (lambda: dkproof.encode_bytes(CODE, "text"), "data must be bytes, not str"),
        (lambda: dkproof.encode_bytes(CODE, None), "data must be bytes, not None"),
        (lambda: dkproof.encode_file(CODE, io.StringIO("a"), io.BytesIO()), "binary mode"),
        (lambda: list(dkproof.transform(CODE, 5)), "must be"),
        (lambda: dkproof.load_code("fm").encode(b"01"), "not bytes"),
        (lambda: dkproof.Constraint(1, 3).allows(101), "not int"),
        (lambda: testing.assert_passes("fm", 5), "encoder must be"),
        (lambda: testing.messages(word_bits="8"), "must be a whole number"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(dkproof.InputError, match=message):
        call()


def test_a_callback_s_own_error_passes_through():
    with pytest.raises(ZeroDivisionError):
        dkproof.rates(1, 3, on_progress=lambda done, total: 1 / 0)


def test_a_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(dkproof.capacity)) is dkproof.capacity
