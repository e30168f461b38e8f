"""Write-back: the source text, with our comments renewed. The importer describes the anchors."""

from __future__ import annotations

import re
from pathlib import Path

from ftexchange.errors import Notice, listing
from ftexchange.files import Encoding
from ftexchange.formats import Export, Output
from ftexchange.fuzzy.base import figure
from ftexchange.model import Source
from ftexchange.model.stored import stand_in

from ..additions import Additions
from ..names import safe_names
from .comments import comment_lines
from .laws import attributes

_Edit = tuple[int, int, str]


def edited(export: Export, source: Source, additions: Additions) -> Output:
    texts: list[str] = [text for text, _ in source.anchors["texts"]]
    encodings: list[Encoding] = [encoding for _, encoding in source.anchors["texts"]]
    is_split = export.split and len(texts) > 1
    if not is_split and len({encoding[:2] for encoding in encodings}) > 1:
        encodings = [Encoding("utf-8")] * len(texts)
    newlines = [found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n" for text in texts]
    edits: list[list[_Edit]] = [[(start, end, "") for start, end in spans] for spans in source.anchors["renewed"]]
    fields = {"model": {"": additions.model}, "node": additions.nodes, "param": additions.parameters}
    for (kind, name), (written, index, offset) in source.anchors["places"].items():
        if lines := comment_lines(kind, written, fields[kind].get(name, {}), encodings[index].codec):
            edits[index].append((offset, offset, newlines[index].join([*lines, ""])))
    for name, (index, start, end) in source.anchors["blanks"].items():
        law = stand_in(export.tree.basic_events[name])
        edits[index].append((start, end, "" if law is None else f" {attributes(law)}"))
    texts = [_applied(text, changes) for text, changes in zip(texts, edits, strict=True)]
    if is_split:
        paths = _paths(export.path, source)
        files = {path: encoding.encode(text) for path, text, encoding in zip(paths, texts, encodings, strict=True)}
        notices = [Notice(f"the other files are {listing(path.name for path in paths[1:])}.", str(export.path))]
    else:
        ended = [t if t.endswith(("\n", "\r")) else t + end for t, end in zip(texts[:-1], newlines, strict=False)]
        files, notices = {export.path: encodings[0].encode("".join([*ended, texts[-1]]))}, []
    return Output(files, notices + _outdated(export, source))


def _applied(text: str, edits: list[_Edit]) -> str:
    parts, position = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        parts += [text[position:start], new]
        position = max(position, end)
    return "".join([*parts, text[position:]])


def _paths(path: Path, source: Source) -> list[Path]:
    """The first file takes the name asked for. The others stand beside it, with their own names added."""
    first, *others = (Path(file.path).stem for file in source.files)
    stems = [re.sub(r"[^\w .-]", "", stem.removeprefix(f"{first}.")) for stem in others]
    unique = safe_names((f"{index}/{stem}" for index, stem in enumerate(stems)), lambda key: key.partition("/")[2])
    return [path, *(path.with_name(f"{path.stem}.{stem}{path.suffix}") for stem in unique.values())]


def _outdated(export: Export, source: Source) -> list[Notice]:
    times = {name: time for name, time in source.anchors["written-at"].items() if time != export.time}
    if not times:
        return []
    name, time = next(iter(times.items()))
    message = f"other tools still see the probability at {figure(time)} h for {listing(times)}, not the true law."
    return [Notice(message, *export.tree.nodes[name].location)]
