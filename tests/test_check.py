import pytest
from support import SAMPLES

import ftexchange as ft


@pytest.fixture
def stored(cli, tmp_path):
    path = tmp_path / "trip.xml"
    cli("analyze", SAMPLES / "road_trip.xml", "--data", SAMPLES / "road_trip.csv", "--time", 5, "-o", path)
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_the_tree_is_shown_as_it_was_read(cli):
    status, out, _ = cli("check", SAMPLES / "shared_event.dft")
    assert status == 0
    assert out.splitlines()[:4] == [
        "Top: AND",
        "  Left: OR",
        "    u: probability 0.5",
        "    v: probability 0.5 (repeated)",
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n    "),
        ("The car breaks down", "No car"),
        ('"Car"', '"Vehicle"'),
        ('value="0.8"', 'value="8e-1"'),
        ("tri(0.5, 0.8, 0.9)", "trap(0.5,0.8,0.8,0.9)"),
    ],
)
def test_results_outlive_changes_of_form(cli, stored, old, new):
    edit(stored, old, new)
    status, out, _ = cli("check", stored)
    assert status == 0 and "still hold" in out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("or>", "and>", "stale"),
        ('value="0.8"', 'value="0.7"', "stale"),
        ("tri(0.5, 0.8, 0.9)", "tri(0.5, 0.8, 0.95)", "stale"),
        ('<basic-event name="Engine"/>', '<basic-event name="Phone"/>', "stale"),
        ('time" value="5"', 'time" value="50"', "stale"),
        ("0.1675 to 0.54", "0.1675 to 0.3", "edited"),
        ('"digest"', '"digset"', "damaged"),
    ],
)
def test_other_changes_fail_the_check(cli, stored, old, new, cause):
    edit(stored, old, new)
    status, _, err = cli("check", stored)
    assert status == 1 and cause in err


def test_conversion_carries_results_only_while_they_hold(cli, stored, file, tmp_path):
    assert cli("convert", stored, "-o", tmp_path / "same.dft")[0] == 0
    assert "still hold" in cli("check", tmp_path / "same.dft")[1]
    sheet = file("s.csv", "event,probability\nPhone,0.1\n")
    assert "no longer hold" in cli("convert", stored, "--data", sheet, "-o", tmp_path / "other.dft")[2]
    assert "No results are stored" in cli("check", tmp_path / "other.dft")[1]


def test_faults_of_a_dynamic_tree_as_a_whole(file):
    [fault] = ft.check(ft.read(file("t.dft", "toplevel T;\nT wsp A B;\nA lambda=1;\nB lambda=1;")))
    assert fault.line == 4 and "no dormancy" in fault.message


def test_a_loss_is_refused_unless_allowed(cli, tmp_path):
    target = tmp_path / "cooling.xml"
    status, _, err = cli("convert", SAMPLES / "cooling.dft", "-o", target)
    assert (status, target.exists()) == (1, False)
    assert all(name in err for name in ("LoopA", "LoopB", "NoChangeover", "--allow-loss"))
    status, _, err = cli("convert", SAMPLES / "cooling.dft", "-o", target, "--allow-loss")
    assert (status, target.exists()) == (0, True) and "NoChangeover" in err
