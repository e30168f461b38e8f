"""The wrappings of a draw.io diagram. The importer has checked them already, and capped their inflated size."""

from __future__ import annotations

import base64
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import quote, unquote

from ftexchange.files import Encoding, InputFile

from ..xmledit import XmlEditor, escaped

_PNG = b"\x89PNG\r\n\x1a\n"


@dataclass(frozen=True)
class Container:
    # Of the picture; empty for plain XML.
    suffix: str
    xml: str
    # The file with another diagram in it.
    as_picture: Callable[[str], bytes]

    def as_xml(self, xml: str) -> bytes:
        if not self.suffix:
            return self.as_picture(xml)
        # The declaration told nothing inside the picture, and might now tell a wrong encoding.
        return re.sub(r"\A\s*<\?xml\s[^>]*\?>\s*", "", xml).encode()


def container_of(file: InputFile) -> Container:
    if file.data.startswith(_PNG):
        return _png(file.data)
    editor = XmlEditor.of(file)
    root, encoding = editor.elements[0], editor.encoding
    if root.name != "svg":
        return Container("", editor.text, lambda xml: _encoded(xml, encoding))
    start, end = editor.attribute_places(root)["content"]
    before, after = editor.text[: editor.text.index("content", start)], editor.text[end:]

    def svg(xml: str) -> bytes:
        value = escaped(xml).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
        return _encoded(f'{before}content="{value}"{after}', encoding)

    return Container(".svg", unpacked(editor.attributes(root)["content"]), svg)


def _encoded(text: str, encoding: Encoding) -> bytes:
    return encoding.encode(text, "xmlcharrefreplace")


def packed(xml: str) -> str:
    """As draw.io compresses a page or a stencil."""
    return base64.b64encode(zlib.compress(_url_encoded(xml), 9, -zlib.MAX_WBITS)).decode()


def unpacked(text: str) -> str:
    """XML that is plain, URL-encoded, or that and then deflated and in base64."""
    if not text.lstrip().startswith(("<", "%")):
        data = base64.b64decode(text.strip() + "==")
        text = data.decode("utf-8", "replace") if data.startswith(b"<mx") else _inflated(data)
    # Some releases encode the text twice.
    for _ in range(2):
        text = unquote(text.strip()) if text.lstrip().startswith("%") else text
    return text


def _url_encoded(xml: str) -> bytes:
    return quote(xml, safe="!'()*").encode()


def _inflated(data: bytes) -> str:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        text = inflater.decompress(data)
    except zlib.error:
        text = b""
    return (text if inflater.eof else zlib.decompressobj().decompress(data)).decode("utf-8", "replace")


def _png(data: bytes) -> Container:
    end = len(_PNG)
    while True:
        start, end = end, end + 12 + int.from_bytes(data[end : end + 4])
        assert start < len(data)
        kind = data[start + 4 : start + 8]
        keyword, _, body = data[start + 8 : end - 4].partition(b"\0")
        if kind in (b"tEXt", b"zTXt", b"iTXt") and keyword in (b"mxfile", b"mxGraphModel"):
            break
    if kind == b"zTXt":
        # Old releases wrote these, with Java's form encoding.
        text = _inflated(body[1:])
        text = text.replace("+", " ") if text.startswith("%") else text
    elif kind == b"iTXt":
        content = body[2:].split(b"\0", 2)[-1]
        text = _inflated(content) if body[:1] == b"\1" else content.decode("utf-8", "replace")
    else:
        text = body.decode("latin-1")

    def png(xml: str) -> bytes:
        chunk = b"tEXt" + keyword + b"\0" + _url_encoded(xml)
        return data[:start] + (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) + data[end:]

    return Container(".png", unpacked(text), png)
