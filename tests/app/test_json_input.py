import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.json_input import MAX_DEPTH, MAX_KEYS, MAX_LISTS, MAX_OBJECTS, read_json
from engine.core.errors import InvalidInput, Unreadable

DOCUMENT = {"name": "Ü 泵 🔧", "values": [1, -2.5, True, None], "seed": 2**63 - 1}


def refusal(data):
    with pytest.raises(InvalidInput) as caught:
        read_json(data)
    return caught.value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("escaped", [False, True])
def test_every_encoding_gives_the_same_document(encoding, escaped):
    text = json.dumps(DOCUMENT, ensure_ascii=escaped, indent=1).replace("\n", "\r\n")
    assert read_json(text.encode(encoding)) == DOCUMENT


@pytest.mark.parametrize(
    "number",
    [
        *("NaN", "Infinity", "-Infinity", "1e999", "-1.5E+0309"),
        *("9" * 400, "9" * 100_000, "9" * 250 + ".5e99"),
    ],
    ids=len,
)
def test_a_number_that_is_not_finite_is_pointed_at(number):
    error = refusal(f'{{"a/b": [0, {{"c": {number}}}]}}'.encode())
    assert type(error) is InvalidInput
    assert error.errors == [("/a~1b/1/c", "must be a finite number")]


def test_a_repeated_key_is_refused_by_name():
    error = refusal(b'{"components": [{"count": 1, "name": "a", "count": 2}]}')
    assert error.errors == [("/components/0/count", "the key 'count' is repeated: give it once")]


@pytest.mark.parametrize(
    ("data", "pointer"), [(rb'{"name": "a\ud800"}', "/name"), (rb'{"\uDC00": 1}', "/?")]
)
def test_a_lone_surrogate_is_pointed_at_and_not_echoed(data, pointer):
    error = refusal(data)
    assert error.errors[0].pointer == pointer
    assert b"lone surrogate" in str(error).encode()


@pytest.mark.parametrize(
    ("data", "hint"),
    [
        (b"", "empty"),
        (b'{"kind": "sweep", "base": {', "ends too soon"),
        (b'{"kind": "swe', "ends too soon"),
        (b'{\n"a": 1,\n"b" 2}', "line 3"),
        (b"hours,status\n105,F\n", "maintopt fit"),
        (b'"hours","status"\n105,"F"\n', "maintopt fit"),
        (b"PK\x03\x04\x14\x00\xff", "maintopt fit"),
        (b"'{kind:sweep}'", "single quotes"),
        (b"examples/pumps.json", "@FILE"),
        ('{"kind": "a"}'.encode("utf-16").replace(b"\0", b"") + b" ", "--data-binary"),
        (b"@pumps.json", "--data-binary"),
        ('{\n"name": "Ü"}'.encode("cp1252"), "not UTF-8 at line 2"),
        (b"\xff\xfe{", "--data-binary"),
        (b"[" * 100_000, "nested"),
        (b"[" * (MAX_DEPTH + 1) + b"]" * (MAX_DEPTH + 1), "nested"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_text_names_its_cause(data, hint):
    error = refusal(data)
    assert isinstance(error, Unreadable)
    assert hint in str(error)


def test_nesting_up_to_the_limit_is_read():
    text = "[" * MAX_DEPTH + "]" * MAX_DEPTH
    assert read_json(text.encode()) == json.loads(text)


def test_absurd_numbers_of_lists_or_keys_are_refused():
    assert "lists" in str(refusal(b"[" + b"[]," * MAX_LISTS + b"0]"))
    assert "objects" in str(refusal(b"[" + b"{}," * MAX_OBJECTS + b"{}]"))
    assert "keys" in str(refusal(json.dumps(dict.fromkeys(range(MAX_KEYS + 1))).encode()))
    text = '"' + "[" * (MAX_LISTS + 1)
    assert read_json(json.dumps([text]).encode()) == [text]


@settings(max_examples=200)
@given(st.binary(max_size=40) | st.text('[]{}",:\\ud801eN-a ', max_size=20).map(str.encode))
def test_any_bytes_give_strict_json_or_a_printable_refusal(data):
    try:
        text = json.dumps(read_json(data), allow_nan=False, ensure_ascii=False)
    except InvalidInput as error:
        text = str(error)
    assert text.encode()
