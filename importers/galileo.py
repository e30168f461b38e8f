"""Galileo text files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ftexchange.errors import InputError, Location, quoted, suggest
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import (
    BasicEvent,
    Expression,
    FaultTree,
    Gate,
    GateKind,
    Source,
    TreeBuilder,
    exponential,
)

_TOKEN = re.compile(
    r"""\s+ | //[^\n]* | /\*.*?\*/
      | "(?P<quoted>[^"\n]*)"
      | (?P<word>;|=|(?:<=|[^\s";=/]|/(?![/*]))+)
      | (?P<unclosed>.)""",
    re.VERBOSE | re.DOTALL,
)
_GATES = {"and": GateKind.AND, "or": GateKind.OR}
_VOTING = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
# Attributes that change nothing at these values.
_NEUTRAL = {"cov": 1.0, "repl": 1.0, "phases": 1.0, "repair": 0.0}


class _Token(NamedTuple):
    text: str
    is_quoted: bool
    line: int

    def means(self, word: str) -> bool:
        return not self.is_quoted and self.text.lower() == word


def read(files: Sequence[InputFile], options: ReadOptions) -> FaultTree:
    """Static gates, and events with `prob` or `lambda`. Anything else is refused by name."""
    builder = TreeBuilder(Path(files[0].path).stem, Location(files[0].path, 1))
    for file in files:
        for tokens in _statements(file):
            _statement(builder, tokens, Location(file.path, tokens[0].line))
    if not builder.tops:
        builder.refuse("there is no toplevel statement", builder.location, 'Add a line such as: toplevel "System";')
    return builder.build(Source("galileo", tuple(files)))


def _statements(file: InputFile) -> Iterator[list[_Token]]:
    text = re.sub(r"\r\n?", "\n", file.decode()[0])
    tokens: list[_Token] = []
    line = 1
    for found in _TOKEN.finditer(text):
        if found.lastgroup == "unclosed":
            raise InputError("a quote or a comment is not closed", Location(file.path, line), "Close it.")
        if found["word"] == ";":
            if tokens:
                yield tokens
            tokens = []
        elif found.lastgroup:
            tokens.append(_Token(found[found.lastgroup], found.lastgroup == "quoted", line))
        else:
            line += found[0].count("\n")
    if tokens:
        where = Location(file.path, tokens[0].line)
        raise InputError("the last statement has no semicolon", where, "Add one, if the file is complete.")


def _statement(builder: TreeBuilder, tokens: list[_Token], location: Location) -> None:
    name, rest = tokens[0].text, tokens[1:]
    if tokens[0].means("toplevel"):
        if len(rest) != 1 or builder.tops:
            builder.refuse("toplevel must name one event, once", location, "Is a semicolon missing?")
        builder.tops.update({token.text: location for token in rest[:1]})
    elif not rest or (len(rest) > 1 and rest[1].means("=") and not rest[0].means("pdep")):
        with builder.collecting(location, "basic event", name):
            builder.add(_event(builder, name, rest, location))
    else:
        with builder.collecting(location, "gate", name):
            builder.add(_gate(name, rest, location))


def _gate(name: str, tokens: list[_Token], location: Location) -> Gate:
    word, inputs = tokens[0].text.lower(), tuple(token.text for token in tokens[1:])
    if voting := _VOTING.fullmatch(word):
        if voting[2] and int(voting[2]) != len(inputs):
            raise InputError(f"it is marked {word}, but has {len(inputs)} inputs", hint="Correct one of the two.")
        return Gate(name, GateKind.ATLEAST, inputs, int(voting[1] or voting[3]), location=location)
    if word not in _GATES:
        hint = f"The gates are {', '.join(_GATES)}, KofN and votK."
        raise InputError(f"the gate type {quoted(word)} is not supported", hint=hint)
    return Gate(name, _GATES[word], inputs, location=location)


def _event(builder: TreeBuilder, name: str, tokens: list[_Token], location: Location) -> BasicEvent:
    given = _attributes(tokens)
    if given.pop("res", 0):
        builder.notice(f"res of {quoted(name)} is not applied: it acts only on uncovered failures.", location)
    for key, value in given.items():
        if key not in ("prob", "lambda", "dorm") and _NEUTRAL.get(key) != value:
            hint = suggest(key, ("prob", "lambda", "dorm"), "Describe the event with prob or lambda alone.")
            raise InputError(f"the attribute {quoted(key)} is not supported", hint=hint)
    if "prob" in given and "lambda" in given:
        raise InputError("prob together with lambda is not supported", hint="Keep one.")
    law: Expression | None = exponential(given["lambda"]) if "lambda" in given else given.get("prob")
    return BasicEvent(name, law, dormancy=given.get("dorm"), location=location)


def _attributes(tokens: list[_Token]) -> dict[str, float]:
    given: dict[str, float] = {}
    for start in range(0, len(tokens), 3):
        key, *rest = tokens[start : start + 3]
        if len(rest) != 2 or not rest[0].means("="):
            raise InputError(f"{quoted(key.text)} is no attribute=value pair", hint="Is a semicolon missing?")
        if key.text.lower() in given:
            raise InputError(f"{key.text} is given twice", hint="Keep one.")
        given[key.text.lower()] = _value(rest[1].text)
    return given


def _value(text: str) -> float:
    numerator, slash, denominator = text.partition("/")
    divisor = parse_figure(denominator) if slash else 1.0
    if divisor == 0:
        raise InputError(f"{quoted(text)} divides by zero", hint="Correct the figure.")
    return parse_figure(str(parse_figure(numerator) / divisor))
