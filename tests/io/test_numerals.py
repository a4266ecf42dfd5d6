"""Cells as numbers: the Python grammar, and the compiled fast path against it."""

import csv
import io
import math
import random

import numpy as np
import pytest

from minimaxloc._io.read.formats import text_body
from minimaxloc._io.table.numerals import Form, read_angle, read_number
from minimaxloc._kernels.text import _csv
from minimaxloc._terminal import Progress


def compiled(text, delimiter=";", columns=1):
    slots = np.arange(columns, dtype=np.int64)
    return text_body.read_body(text.encode(), 0, 1, delimiter, slots, 2, Progress())


@pytest.mark.parametrize(
    ("text", "value", "form"),
    [
        ("12", 12, Form.NO_MARK),
        ("+1E3", 1000, Form.NO_MARK),
        ("-.5", -0.5, Form.POINT),
        ("0.123", 0.123, Form.POINT),
        ("1234,567", 1234.567, Form.COMMA),
        ("1.234", 1.234, Form.POINT_OR_THOUSANDS),
        ("-12,345", -12.345, Form.COMMA_OR_THOUSANDS),
        ("1,234.5", 1234.5, Form.POINT),
        ("1.234.567", 1234567, Form.COMMA),
        ("12,34,567", 1234567, Form.POINT),
        ("1'234.5", 1234.5, Form.POINT),
        ("1\N{NARROW NO-BREAK SPACE}234,567", 1234.567, Form.COMMA),
        ("\N{MINUS SIGN}3", -3, Form.NO_MARK),
        ("(2.5)", -2.5, Form.POINT),
        ('="7"', 7, Form.NO_MARK),
        ("\N{FULLWIDTH DIGIT ONE}\N{FULLWIDTH FULL STOP}\N{FULLWIDTH DIGIT FIVE}", 1.5, Form.POINT),
    ],
)
def test_spellings_of_numbers(text, value, form):
    assert read_number(text) == (value, form)


@pytest.mark.parametrize(
    "text",
    ["", "-", ".", "nan", "inf", "1_000", "0x10", "1e", "1,2,3", "1.234.5", "1 2", "5%", "10²"],
)
def test_what_is_not_a_number(text):
    assert read_number(text)[1] == Form.UNREAD


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("53.5°", 53.5),
        ("53,5 S", -53.5),
        ("N 53 30 0", 53.5),
        ("53°30'36\"N", 53.51),
        ("-0°30'", -0.5),
        ("53.5 W", math.nan),
        ("-53 S", math.nan),
        ("53°61'", math.nan),
        ("53.5 10.5", math.nan),
    ],
)
def test_latitudes(text, degrees):
    assert read_angle(text, "NS") == pytest.approx(degrees, nan_ok=True)


def test_compiled_numbers_are_correctly_rounded():
    """Each of the three conversions must give the very double that `float` gives."""
    rng = np.random.default_rng(0)
    values = (rng.normal(size=20_000) * 10.0 ** rng.integers(-30, 30, 20_000)).tolist()
    texts = [format(value, spec) for value in values for spec in ("", ".18e", ".3f", ".25g")]
    # Exact ties between two doubles, and their neighbours.
    texts += [f"{2**52 + i}.{tail}" for i in range(50) for tail in ("5", "50", "499", "501")]
    texts += [str(2**53 + 1), "9" * 19, "9" * 20, "0." + "0" * 30 + "1", "5e-324", "1e99999999999"]
    assert compiled("\n".join(texts)).values[0].tolist() == [float(text) for text in texts]


def test_compiled_grammar_agrees_with_python():
    rng = random.Random(0)
    texts = ["".join(rng.choices("0011259.,-+e", k=rng.randint(1, 8))) for _ in range(20_000)]
    body = compiled("\n".join(texts))
    taken = np.flatnonzero(body.forms[0] != Form.UNREAD)
    assert set(body.forms[0].tolist()) == set(Form) - {Form.ANGLE, Form.SIDED}
    for row in taken:
        assert (body.values[0, row], body.forms[0, row]) == read_number(texts[row]), texts[row]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_cells_agree_with_the_csv_module(ending):
    rng = random.Random(1)
    rows = [
        ["a" + "".join(rng.choices('b,"\n\rø ', k=4)) + "z" for _ in range(3)] for _ in range(300)
    ]
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=ending, quoting=csv.QUOTE_ALL).writerows(rows)
    starts = compiled(buffer.getvalue(), ",").places[0]
    for column in range(3):
        texts = _csv.read_texts(buffer.getvalue().encode(), starts, ord(","), column)
        assert texts == [row[column] for row in rows]


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_pieces_change_nothing(monkeypatch, delimiter):
    """A cut may fall inside quotes, among empty lines or in a broken row."""
    rng = random.Random(2)
    parts = ["1", "2.5", "a", '"', "\n", "\n", "\r\n", "\r", " ", delimiter, delimiter]
    for _ in range(40):
        text = "".join(rng.choices(parts, k=200))
        monkeypatch.setattr(text_body, "PIECE_BYTES", 10_000)
        whole = compiled(text, delimiter, 2)
        monkeypatch.setattr(text_body, "PIECE_BYTES", 7)
        for cut, uncut in zip(compiled(text, delimiter, 2), whole, strict=True):
            np.testing.assert_array_equal(cut, uncut)
