"""What many tests share."""

import csv
import io
import os
from pathlib import Path

import pytest

import ftexchange as ft

SAMPLES = Path(__file__).parent.parent / "samples"
TRIANGLE = "tri(0.2,1,1.8)"


def close(expected, rel=1e-9):
    """Like pytest.approx, but with no absolute tolerance to hide errors in tiny probabilities."""
    return pytest.approx(expected, rel=rel, abs=0)


def corpus_rows(table, keep=lambda row: True):
    """A test parameter per row of one of the corpus's tables."""
    folder = os.environ.get("FTEXCHANGE_CORPUS")
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip(reason="FTEXCHANGE_CORPUS is not set"))]
    with open(Path(folder, table), encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream, delimiter="\t") if keep(row)]
    return [pytest.param(row, id=next(iter(row.values()))) for row in rows]


def model(text):
    return ft.read(io.StringIO(text))


def mef(body):
    return f'<opsa-mef>\n<define-fault-tree name="T">\n{body}\n</define-fault-tree>\n</opsa-mef>\n'


def sample(name, sheet=None, **options):
    return ft.analyze(ft.annotate(ft.read(SAMPLES / name), sheet and SAMPLES / sheet), **options)


def refusal(function, *arguments, **options):
    with pytest.raises(ft.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)
