"""Files that a release wrote must open whole for ever. Never write those in stored/ anew; add to them."""

from pathlib import Path

import pytest
from support import close

import ftexchange as ft


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("stored").glob("format1.*")), ids=lambda p: p.name)
def test_format_1(path):
    tree = ft.read(path)
    assert tree.provenance and ft.check(tree) == () and tree.time == 24
    assert [opinion.word for opinion in tree.nodes["Engine"].annotation.opinions] == ["low", "medium"]
    engine = 10 ** (-2.301 * (0.55 / 0.45) ** (1 / 3))
    [result] = ft.analyze(tree)
    assert result.support[1] == close(0.9 * (1 - (1 - engine) * 0.4))
    assert result.inner_cuts[0].upper == close(0.85 * (1 - (1 - engine) * 0.4))
