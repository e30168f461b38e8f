"""How each format is told from its content. A format's module is imported only when it is needed."""

import re

from ftexchange.formats import Importer

_PROLOG = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>", re.DOTALL)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")


def _root(head: str) -> str:
    """The name of an XML document's root element, or nothing."""
    position = 0
    while skipped := _PROLOG.match(head, position):
        position = skipped.end()
    root = _ROOT.match(head, position)
    return root[1] if root else ""


def _is_galileo(head: str) -> bool:
    statement = r"\btoplevel\b|\b(?:lambda|prob)[ \t]*=[^;\n]{0,200};|\b(?:and|or)\b[^;\n]{0,200};"
    return not _root(head) and bool(re.search(statement, head, re.IGNORECASE))


MEF = Importer(lambda head: _root(head) in ("opsa-mef", "open-psa"), f"{__name__}.mef:read")
GRAPHML = Importer(lambda head: _root(head) == "graphml", f"{__name__}.graphml:read")
GALILEO = Importer(_is_galileo, f"{__name__}.galileo:read")
SHEET = Importer(lambda head: not _root(head), f"{__name__}.sheet:read", is_sheet=True)
