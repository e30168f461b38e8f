"""Galileo text files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ftexchange.errors import InputError, Location, quoted, suggest
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import (
    MISSION_TIME,
    BasicEvent,
    Call,
    Expression,
    FaultTree,
    Gate,
    GateKind,
    Parameter,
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
_GATES: dict[str, dict[str, Any]] = {
    **{word: {"kind": GateKind(word)} for word in ("and", "or", "not", "xor", "fdep", "seq", "mutex")},
    **{
        kind + suffix: {"kind": GateKind(kind), "strict": suffix in ("-excl", "<")}
        for kind in ("pand", "por")
        for suffix in ("", "-incl", "<=", "-excl", "<")
    },
    **{word: {"kind": GateKind.SPARE, "dormancy": x} for word, x in (("csp", 0.0), ("hsp", 1.0))},
    **{word: {"kind": GateKind.SPARE} for word in ("wsp", "spare")},
}
_MAINTENANCE = re.compile(r"[0-9.]*(insp|rep)[0-9.]*|ru(_\w+)?|rdep.*|repair|interval")
_VOTING = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_ATTRIBUTES = ["prob", "lambda", "dorm", "phases", "rate", "shape", "mean", "stddev", "res"]
# Attributes that change nothing at these values.
_NEUTRAL = {"cov": 1.0, "repl": 1.0, "repair": 0.0, "interval": 0.0}


class _Token(NamedTuple):
    text: str
    is_quoted: bool
    line: int

    def means(self, word: str) -> bool:
        return not self.is_quoted and self.text.lower() == word


def read(files: Sequence[InputFile], options: ReadOptions) -> FaultTree:
    """The dialects of Storm and DFTCalc. Repair and inspection are refused by name."""
    builder = TreeBuilder(Path(files[0].path).stem, Location(files[0].path, 1))
    for file in files:
        for tokens in _statements(file):
            _statement(builder, tokens, Location(file.path, tokens[0].line))
    for name in builder.tops:
        top = builder.nodes.get(name)
        if isinstance(top, Gate) and top.kind is GateKind.SEQ:
            _add_sequential_and(builder, builder.nodes.pop(name).name, top.inputs, top.location)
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
    elif tokens[0].means("param") and len(rest) == 1:
        builder.add(Parameter(rest[0].text, None, location=location))
    elif rest and rest[0].means("sand"):
        builder.notice(f"{quoted(name)} is read as DFTCalc's sand, a sequential AND, not a simultaneous one.", location)
        _add_sequential_and(builder, name, tuple(token.text for token in rest[1:]), location)
    elif not rest or (len(rest) > 1 and rest[1].means("=") and not rest[0].means("pdep")):
        with builder.collecting(location, "basic event", name):
            builder.add(_event(builder, name, rest, location))
    else:
        with builder.collecting(location, "gate", name):
            builder.add(_gate(name, rest, location))


def _add_sequential_and(builder: TreeBuilder, name: str, inputs: tuple[str, ...], location: Location) -> None:
    builder.add(Gate(name, GateKind.AND, inputs, location=location))
    builder.add(Gate(f"{name}[order]", GateKind.SEQ, inputs, anonymous=True, location=location))


def _gate(name: str, tokens: list[_Token], location: Location) -> Gate:
    word, inputs = tokens[0].text.lower(), tuple(token.text for token in tokens[1:])
    if voting := _VOTING.fullmatch(word):
        if voting[2] and int(voting[2]) != len(inputs):
            raise InputError(f"it is marked {word}, but has {len(inputs)} inputs", hint="Correct one of the two.")
        return Gate(name, GateKind.ATLEAST, inputs, int(voting[1] or voting[3]), location=location)
    if word == "pdep" and len(inputs) > 1 and tokens[1].means("="):
        return Gate(name, GateKind.FDEP, inputs[2:], probability=_value(inputs[1]), location=location)
    if word not in _GATES:
        raise _unsupported("gate type", word, [*_GATES, "pdep", "sand"])
    return Gate(name, inputs=inputs, location=location, **_GATES[word])


def _unsupported(noun: str, word: str, known: list[str]) -> InputError:
    if _MAINTENANCE.fullmatch(word):
        return InputError(f"{quoted(word)} models repair or inspection, which is not supported", hint="Remove it.")
    hint = suggest(word, known, "docs/formats/galileo.md lists what is read.")
    return InputError(f"the {noun} {quoted(word)} is not supported", hint=hint)


def _event(builder: TreeBuilder, name: str, tokens: list[_Token], location: Location) -> BasicEvent:
    texts = _attributes(tokens)
    for key, text in texts.items():
        if key not in _ATTRIBUTES and (key not in _NEUTRAL or _value(text) != _NEUTRAL[key]):
            raise _unsupported("attribute", key, _ATTRIBUTES)
    given = {key: _value(text) for key, text in texts.items() if key not in _NEUTRAL}
    if given.pop("res", 0):
        builder.notice(f"res of {quoted(name)} is not applied: it acts only on uncovered failures.", location)
    dormancy = given.pop("dorm", None)
    return BasicEvent(name, _law(given), dormancy=dormancy, location=location)


def _law(given: dict[str, float]) -> Expression | None:
    if given.get("phases") == 1:
        del given["phases"]
    match sorted(given):
        case []:
            return None
        case ["prob"]:
            return given["prob"]
        case ["lambda"]:
            return exponential(given["lambda"])
        case ["lambda", "phases"]:
            return Call("erlang", (given["lambda"], given["phases"], MISSION_TIME))
        case ["lambda", "prob"]:
            return Call("susceptible", (given["lambda"], given["prob"], MISSION_TIME))
        case ["rate", "shape"]:
            return Call("Weibull", (given["rate"], given["shape"], 0.0, MISSION_TIME))
        case ["mean", "stddev"]:
            return Call("lognormal", (given["mean"], given["stddev"], MISSION_TIME))
    hint = "Give prob, lambda, lambda and phases, rate and shape, or mean and stddev."
    raise InputError(f"no law has just the attributes {', '.join(given)}", hint=hint)


def _attributes(tokens: list[_Token]) -> dict[str, str]:
    given: dict[str, str] = {}
    for start in range(0, len(tokens), 3):
        key, *rest = tokens[start : start + 3]
        if len(rest) != 2 or not rest[0].means("="):
            raise InputError(f"{quoted(key.text)} is no attribute=value pair", hint="Is a semicolon missing?")
        if key.text.lower() in given:
            raise InputError(f"{key.text} is given twice", hint="Keep one.")
        given[key.text.lower()] = rest[1].text
    return given


def _value(text: str) -> float:
    numerator, slash, denominator = text.partition("/")
    divisor = parse_figure(denominator) if slash else 1.0
    if divisor == 0:
        raise InputError(f"{quoted(text)} divides by zero", hint="Correct the figure.")
    return parse_figure(str(parse_figure(numerator) / divisor))
