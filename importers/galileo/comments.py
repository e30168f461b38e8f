"""The fields in `// ftexchange:` comments. docs/formats/galileo.md specifies them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ftexchange.errors import InputError, Location, quoted
from ftexchange.model import TreeBuilder

from .scanner import Comment, Document

# What a comment is about: "model", "node" or "param", and the name.
Subject = tuple[str, str]
MODEL: Subject = ("model", "")

# These describe the model where Galileo cannot, so they belong to the source. Writing renews all others.
_LASTING = {"name", "label", "anonymous", "house", "law", "written", "written-at", "expression", "unit", "tops"}
_FIELD = re.compile(
    r'(?:model|(?P<param>param\s++)?(?P<name>"(?:[^"\\]|\\.)*+"))\s++(?P<key>[\w-]++)\s*+=(?P<value>.*)'
)


@dataclass
class Record:
    """The fields of one subject, and where the first stands."""

    location: Location
    place: tuple[int, int]
    fields: dict[str, str] = field(default_factory=dict)


@dataclass
class Comments:
    records: dict[Subject, Record] = field(default_factory=dict)
    # Per file, the spans that writing replaces.
    renewed: list[list[tuple[int, int]]] = field(default_factory=list)


def comments_in(documents: Sequence[Document], builder: TreeBuilder) -> Comments:
    result = Comments()
    for index, document in enumerate(documents):
        result.renewed.append([])
        for lines in _continued(document.comments):
            with builder.collecting(lines[0].location):
                subject, key, value = _field(lines)
                record = result.records.setdefault(subject, Record(lines[0].location, (index, lines[0].line_start)))
                if record.fields.setdefault(key, value) != value:
                    raise InputError(f"the field {quoted(key)} is given twice, with different values", hint="Keep one.")
                if key not in _LASTING:
                    result.renewed[index] += [line.span for line in lines]
    return result


def _continued(comments: Sequence[Comment]) -> Iterator[list[Comment]]:
    lines: list[Comment] = []
    for comment in comments:
        if lines and not comment.content.lstrip().startswith("+"):
            yield lines
            lines = []
        lines.append(comment)
    if lines:
        yield lines


def _field(lines: list[Comment]) -> tuple[Subject, str, str]:
    if found := _FIELD.fullmatch(lines[0].content.strip()):
        try:
            subject = ("param" if found["param"] else "node", _text(found["name"])) if found["name"] else MODEL
            parts = [found["value"], *(line.content.lstrip()[1:] for line in lines[1:])]
            return subject, found["key"].lower(), "".join(map(_text, parts))
        except ValueError:
            pass
    hint = 'Write it like: // ftexchange: "Pump" rate = tri(1e-5, 2e-5, 4e-5)'
    raise InputError("this ftexchange comment is malformed", hint=hint)


def _text(written: str) -> str:
    written = written.strip()
    text = str(json.loads(written)) if written.startswith('"') else written
    # An escape can spell half a surrogate pair, which no file could hold.
    text.encode()
    return text
