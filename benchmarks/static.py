"""Time a folder of MEF models beside SCRAM.

    python benchmarks/static.py FOLDER

Coherent models run at 101 levels, alone and then in one --each command. The others run crisp and at 11 levels.
SCRAM gives one crisp number each time. Needs Linux.
"""

import json
import re
import sys
from pathlib import Path

from measure import FTEXCHANGE, TRIANGLE, print_header, print_row, run, succeeded


def scram(path):
    return run("scram", "--bdd", "--probability", 1, "-l", 1, path)


def ours(*arguments):
    result = succeeded(run(*FTEXCHANGE, "analyze", *arguments, "--json"))
    return result, json.loads(result.output)["results"][0]


def coherent(paths):
    print_header("Model", "SCRAM, s", "MB", "101 levels, s", "MB")
    total = 0.0
    for path in paths:
        theirs, (own, result) = succeeded(scram(path)), ours(path, *TRIANGLE)
        expected = float(re.search(r'<sum-of-products[^>]*probability="([^"]+)"', theirs.output)[1])
        if abs(result["point"] - expected) > 1e-5 * expected:
            sys.exit(f"{path.name}: SCRAM gives {expected}, and ftexchange {result['point']}")
        total += theirs.seconds
        print_row(path.stem, theirs.seconds, round(theirs.megabytes), own.seconds, round(own.megabytes))
    together, _ = ours("--each", "--jobs", 1, *paths, *TRIANGLE)
    print_row(f"All {len(paths)}, with --each", total, "", together.seconds, round(together.megabytes))
    print_row("Ratio to SCRAM", "", "", together.seconds / total, "")


def importance(path):
    plain, ranked = (
        succeeded(run(*FTEXCHANGE, "analyze", path, *TRIANGLE, *flag, repeats=3)) for flag in ([], ["--importance"])
    )
    print_header("Model", "101 levels, s", "With --importance, s", "Ratio")
    print_row(path.stem, plain.seconds, ranked.seconds, ranked.seconds / plain.seconds)


def others(paths):
    print_header("Model", "Run", "Seconds", "MB", "Ratio to SCRAM", "Result at α = 0")
    for path in paths:
        theirs = scram(path)
        print_row(
            path.stem,
            "SCRAM",
            *(("refused", "") if theirs.status else (theirs.seconds, round(theirs.megabytes))),
            "",
            "",
        )
        for name, flags in (("crisp", []), ("11 levels", [*TRIANGLE, "--levels", 10])):
            own, result = ours(path, *flags)
            cut = result["cuts"][0]
            text = f"{result['guarantee']}, {cut['lower']:.4g} to {cut['upper']:.4g}"
            if "attained_upper" in cut:
                gap = max(cut["upper"] / cut["attained_upper"], cut["attained_lower"] / cut["lower"]) - 1
                text += f", within {gap:.2%}"
            print_row(
                "", name, own.seconds, round(own.megabytes), "" if theirs.status else own.seconds / theirs.seconds, text
            )


def main(folder):
    def is_plain(path):
        accepted = run("scram", "--validate", path).status == 0
        return accepted and not re.search(r"<(not|xor|nand|nor)\b", path.read_text(encoding="utf-8"))

    paths = sorted(folder.glob("*.xml"))
    plain = [path for path in paths if is_plain(path)]
    coherent(plain)
    importance(max(plain, key=lambda path: path.read_text(encoding="utf-8").count("<define-basic-event")))
    others([path for path in paths if path not in plain])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
