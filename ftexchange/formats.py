"""Finding importers and exporters through entry points, and reading and writing with them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from .errors import NOWHERE, InputError, Location, Notice, quoted, suggest
from .files import InputFile, PathLike, Readable, load, save
from .fuzzy.experts import Opinion
from .limits import DEFAULT_LIMITS, Limits
from .model import Annotation, FaultTree

if TYPE_CHECKING:
    from .results import Analysis


@dataclass(frozen=True)
class Importer:
    """What an entry point of the group `ftexchange.importers` names. docs/plugins.md has an example."""

    # Looks at the start of a file, as text.
    recognises: Callable[[str], bool]
    # "module:function". The module is imported only for a file of this format.
    function: str
    # A sheet's function gives annotations, not a model.
    is_sheet: bool = False


@dataclass(frozen=True)
class Exporter:
    """What an entry point of the group `ftexchange.exporters` names."""

    extensions: tuple[str, ...]
    function: str


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    limits: Limits = DEFAULT_LIMITS


class Row(NamedTuple):
    """What a sheet says about one event: a figure, experts' opinions, or nothing."""

    name: str
    annotation: Annotation | None
    location: Location = NOWHERE
    opinions: tuple[Opinion, ...] = ()


@dataclass
class Sheet:
    """What a sheet's importer gives: rows of figures, or the words and scores of a scale."""

    rows: list[Row] = field(default_factory=list)
    words: list[tuple[str, str, Location]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Export:
    """What an exporter is asked to write."""

    path: Path
    tree: FaultTree
    analysis: Analysis | None = None

    def results(self) -> Analysis:
        """The analysis, for a format that has nothing to hold without one."""
        if self.analysis is None:
            raise InputError("this format holds results", Location(str(self.path)), "Analyse the tree first.")
        return self.analysis


@dataclass
class Output:
    """What an exporter made. Only the core touches the disk."""

    files: dict[Path, bytes]
    notices: list[Notice] = field(default_factory=list)


@cache
def _plugins(group: str) -> Mapping[str, Any]:
    from importlib.metadata import entry_points

    return {entry.name: entry.load() for entry in entry_points(group=f"ftexchange.{group}")}


def read(source: Readable | Iterable[Readable], *more: Readable, limits: Limits = DEFAULT_LIMITS) -> FaultTree:
    """Read a model from paths or open files. Several files form one model. The content tells the format."""
    single = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    sources: list[Any] = [source, *more] if single else [*source, *more]  # type: ignore[misc]
    files = [load(each, limits) for each in sources]
    if not files:
        raise InputError("there is no file to read", hint="Name a model.")
    names = [_format_of(file) for file in files]
    for file, name in zip(files, names, strict=True):
        if name != names[0]:
            cause = f"this is a {name} file, and {files[0].path} is a {names[0]} file"
            raise InputError(cause, Location(file.path), "Convert them to one format, or use --each.")
    tree: FaultTree = resolve_name(_plugins("importers")[names[0]].function)(files, ReadOptions(limits=limits))
    return tree


def _format_of(file: InputFile) -> str:
    head = file.head()
    models = {name: each for name, each in _plugins("importers").items() if not each.is_sheet}
    for name, importer in models.items():
        if importer.recognises(head):
            return name
    cause = "this is no fault tree in a known format" if head.strip() else "the file is empty"
    hint = f"The formats are {', '.join(sorted(models))}; a sheet of figures goes after --data."
    raise InputError(cause, Location(file.path, 1), hint)


def read_sheet(file: InputFile, limits: Limits) -> Sheet:
    for importer in _plugins("importers").values():
        if importer.is_sheet and importer.recognises(file.head()):
            sheet: Sheet = resolve_name(importer.function)(file, ReadOptions(limits=limits))
            return sheet
    raise InputError("this is no sheet of figures", Location(file.path, 1), "Give a CSV file.")


def exporter_for(path: PathLike) -> Exporter:
    """The exporter with the longest extension that `path` ends in."""
    known: dict[str, Exporter] = {x: each for each in _plugins("exporters").values() for x in each.extensions}
    name = Path(path).name.lower()
    matches = [extension for extension in known if name.endswith(extension)]
    if not matches:
        suffix = Path(path).suffix
        hint = suggest(suffix, known, f"Use one of {', '.join(sorted(known))}.")
        raise InputError(f"no format has the extension {quoted(suffix)}", Location(os.fspath(path)), hint)
    return known[max(matches, key=len)]


def write(subject: FaultTree | Analysis, *paths: PathLike) -> tuple[Notice, ...]:
    """Write a tree, or an analysis with its tree, to each path. The extension tells the format.

    If any of the files cannot be made, none is written. Returns the notices that writing gave.
    """
    tree, analysis = (subject, None) if isinstance(subject, FaultTree) else (subject.tree, subject)
    files: dict[Path, bytes] = {}
    notices: list[Notice] = []
    for path in paths:
        request = Export(path=Path(path), tree=tree, analysis=analysis)
        output: Output = resolve_name(exporter_for(path).function)(request)
        files |= output.files
        notices += output.notices
    protect_inputs([file.path for file in (*(tree.source.files if tree.source else ()), *tree.sheets)], files)
    save(files)
    return tuple(notices)


def protect_inputs(inputs: Sequence[PathLike], outputs: Iterable[PathLike]) -> None:
    for output in outputs:
        if os.path.exists(output) and any(os.path.exists(p) and os.path.samefile(p, output) for p in inputs):
            raise InputError("the output would overwrite an input", Location(os.fspath(output)), "Choose another name.")
