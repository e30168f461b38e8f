import ast
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def test_every_package_goes_into_the_wheel():
    """An editable install finds a package that the list leaves out; a wheel does not."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in settings["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert set(settings["packages"]) == found


def imports_of(folder):
    """The top two names of each module that the folder's code imports, such as ("ftexchange", "model")."""
    for path in (ROOT / folder).rglob("*.py"):
        package = path.parent.relative_to(ROOT).parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                names = (*base, *(node.module or "").split(".")) if node.module else base
                yield from ((*names, alias.name)[:2] for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "later"),
    [
        ("ftexchange/fuzzy", "model annotate evaluate results reading writing cli"),
        ("ftexchange/model", "annotate evaluate results reading writing cli"),
        ("importers", "annotate evaluate results writing cli"),
        ("ftexchange/annotate", "evaluate results writing cli"),
        ("ftexchange/evaluate", "annotate reading writing formats cli"),
        ("exporters", "annotate evaluate reading writing cli"),
    ],
)
def test_imports_follow_the_data(folder, later):
    found = set(imports_of(folder))
    assert found and not found & {("ftexchange", name) for name in later.split()}
    assert not {names[0] for names in found} & {"ftexchange_importers", "ftexchange_exporters"}


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [
        page.parent / to for page in pages for to in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    ]
    assert links and [link for link in links if not link.exists()] == []
