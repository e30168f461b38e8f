"""The pages of a draw.io file, whether it is XML, compressed XML, an SVG or a PNG."""

from __future__ import annotations

import base64
import zlib
from typing import NamedTuple
from urllib.parse import unquote

from ftexchange.errors import InputError, LimitError, Location, quoted
from ftexchange.files import InputFile
from ftexchange.limits import Limits

from ..xmlfile import Element, children, line_of, parse, parse_text, tag_of, text_of

_PNG = b"\x89PNG\r\n\x1a\n"
_AGAIN = "Save it again from draw.io."
_EMBED = 'Export it from draw.io with "Include a copy of my diagram", or give the .drawio file.'


class Page(NamedTuple):
    name: str
    # None for an empty page.
    model: Element | None
    location: Location
    # Whether the lines of its elements are lines of the file.
    has_lines: bool


def pages_of(file: InputFile, limits: Limits) -> list[Page]:
    return _Unpacker(file.path, limits).pages(file)


class _Unpacker:
    """Shares one cap on inflated bytes among all layers and pages."""

    def __init__(self, path: str, limits: Limits) -> None:
        self.path = path
        self.limits = limits
        self.room = limits.inflated_bytes

    def pages(self, file: InputFile) -> list[Page]:
        where = Location(self.path)
        has_lines = not file.data.startswith(_PNG[:4])
        root = parse(file, self.limits) if has_lines else self.embedded(self.png_text(file.data), where)
        if tag_of(root) == "svg":
            if not root.get("content", "").strip():
                raise InputError("this SVG is only a picture, and holds no draw.io diagram", where, _EMBED)
            root, has_lines = self.embedded(root.get("content", ""), where), False
        if tag_of(root) == "mxGraphModel":
            return [Page("", root, where, has_lines)]
        pages = []
        for diagram in children(root, "diagram"):
            where = Location(self.path, line_of(diagram) if has_lines else None)
            model = next(children(diagram, "mxGraphModel"), None)
            is_packed = model is None and bool(text_of(diagram))
            if is_packed:
                model = self.embedded(text_of(diagram), where)
            pages.append(Page(diagram.get("name", ""), model, where, has_lines and not is_packed))
        if not pages:
            raise InputError("the file holds no draw.io page", where, _AGAIN)
        return pages

    def embedded(self, text: str, where: Location) -> Element:
        """XML that is plain, URL-encoded, or that and then deflated and in base64."""
        text = text.strip()
        if not text.startswith(("<", "%")):
            try:
                packed = base64.b64decode(text + "==")
            except ValueError:
                raise InputError("the compressed diagram is damaged", where, _AGAIN) from None
            text = packed.decode("utf-8", "replace") if packed.startswith(b"<mx") else self.inflated(packed, where)
        # Some releases encode the text twice.
        for _ in range(2):
            text = _unquoted(text) if text.startswith("%") else text
        try:
            root = parse_text(text, self.path, self.limits)
        except InputError as error:
            raise error.of(type(f)(f"in the embedded diagram, {f.message}", *where) for f in error.faults) from None
        if tag_of(root) not in ("mxfile", "mxGraphModel"):
            raise InputError(f"the embedded text is a {quoted(tag_of(root))}, not a draw.io diagram", where, _AGAIN)
        return root

    def inflated(self, packed: bytes, where: Location) -> str:
        for window in (-zlib.MAX_WBITS, zlib.MAX_WBITS):
            inflater = zlib.decompressobj(window)
            try:
                data = inflater.decompress(packed, min(self.room + 1, 1 << 62))
            except zlib.error:
                continue
            if len(data) > self.room:
                cause = f"the diagram inflates to more than {self.limits.inflated_bytes:,} bytes"
                raise LimitError(cause, where, "Raise --max-inflated-bytes if it is meant to.")
            if inflater.eof:
                self.room -= len(data)
                return data.decode("utf-8", "replace")
        raise InputError("the compressed diagram is damaged", where, _AGAIN)

    def png_text(self, data: bytes) -> str:
        where, position = Location(self.path), len(_PNG)
        while data.startswith(_PNG) and position + 12 <= len(data):
            end = position + 8 + int.from_bytes(data[position : position + 4])
            kind = data[position + 4 : position + 8]
            if kind in (b"tEXt", b"zTXt", b"iTXt"):
                keyword, _, body = data[position + 8 : end].partition(b"\0")
                if keyword in (b"mxfile", b"mxGraphModel"):
                    if kind == b"zTXt":
                        # Old releases wrote these, with Java's form encoding.
                        text = self.inflated(body[1:], where)
                        return text.replace("+", " ") if text.startswith("%") else text
                    if kind == b"iTXt":
                        is_packed, body = body[:1] == b"\1", body[2:].split(b"\0", 2)[-1]
                        return self.inflated(body, where) if is_packed else body.decode("utf-8", "replace")
                    return body.decode("latin-1")
            position = end + 4
        raise InputError("this PNG is only a picture, and holds no draw.io diagram", where, _EMBED)


def _unquoted(text: str) -> str:
    """In pieces, since `unquote` holds a Python object for each escape."""
    pieces, start = [], 0
    while start < len(text):
        # An escaped ASCII character never stands inside a longer one.
        end = text.find("%3C", start + 1_000_000)
        end = len(text) if end < 0 else end
        pieces.append(unquote(text[start:end]))
        start = end
    return "".join(pieces)
