"""Hostile sizes are refused by a process that has little memory and little time."""

import base64
import io
import os
import subprocess
import sys
import zipfile
import zlib

import pytest
from support import SAMPLES, mef, refusal

import ftexchange as ft

resource = pytest.importorskip("resource")


def refused(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    command = [sys.executable, "-m", "ftexchange", "analyze", *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment, timeout=120)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    return done.stderr


def test_an_oversized_file(tmp_path):
    with open(tmp_path / "huge.xml", "wb") as stream:
        stream.truncate(4 << 30)
    assert "--max-file-bytes" in refused(tmp_path / "huge.xml")


@pytest.mark.parametrize("depth", [300, 100_000])
def test_over_nested_xml(file, depth):
    text = mef(f'<define-gate name="T">{"<not>" * depth}<event name="A"/>{"</not>" * depth}</define-gate>')
    assert "--max-nesting" in refused(file("deep.xml", text))


def test_an_over_inflating_diagram(file):
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b"A" * (1 << 24)) + packer.flush(zlib.Z_FULL_FLUSH)
    page = base64.b64encode(block * 128 + packer.flush()).decode()
    assert "--max-inflated-bytes" in refused(file("bomb.drawio", f"<mxfile><diagram>{page}</diagram></mxfile>"))


def test_an_over_inflating_workbook(file, tmp_path):
    ft.write(ft.read(SAMPLES / "road_trip.xml"), tmp_path / "plain.xlsx")
    stream = io.BytesIO()
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bomb:
        for name in plain.namelist():
            bomb.writestr(name, plain.read(name) + b" " * (110_000_000 if name.endswith("sheet1.xml") else 0))
    assert "--max-inflated-bytes" in refused(SAMPLES / "road_trip.xml", "--data", file("bomb.xlsx", stream.getvalue()))


def test_entities_are_not_read(file):
    secret = file("secret.txt", "0.125")
    body = '<define-basic-event name="A"><label>&x;</label></define-basic-event>'
    message = refusal(
        ft.read, file("a.xml", f'<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "{secret.as_uri()}">]>{mef(body)}')
    )
    assert "entities are not read" in message and "0.125" not in message
