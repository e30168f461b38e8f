"""What --map says that properties, symbols and words mean."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal

from ftexchange.errors import InputError, Location, fault, listing, quoted, suggest
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import GateKind, TreeBuilder
from ftexchange.model.properties import BASIC, BOX, HOUSE, standard_name, type_of

from .labels import BARE, gate_word, is_figure, is_nothing
from .shapes import TRANSFER

_SCALED = {"percent": ("probability", -2), "fit": ("rate", -9)}
_OF_PROPERTIES = ("probability", "rate", *_SCALED, "type", "name", "label", "k", "dormancy", "state", "order", "ignore")
_OF_SYMBOLS = (*map(str, GateKind), BASIC, HOUSE, BOX, TRANSFER)
_LIKE_A_FIGURE = re.compile(
    rf"%|\bfits?\b|percent|prob|rate\b|lambda|λ|mt[bt]f|pf[dh]|fail|unavail|freq|^(?:q|{BARE})$"
)
_SAYS_SCALE = re.compile(r"%|\bfits?\b|percent")
_LAYOUT = {"x", "y", "z", "r", "g", "b", "size", "width", "height", "id", "suid", "zorder", "placeholders"}
_UNIT = re.compile(r"(?:(fits?)|(?:/|per) ?(?:h|hr|hour)|h\^?-1|h⁻¹)$", re.IGNORECASE)
_POWER = re.compile(r"(?:([0-9.,]{1,40}) ?[x×*·] ?)?10\^([-−+]?[0-9]{1,3})")


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()


class Roles:
    """The reading options: those given, else those stored in the file. It notes what each one matched."""

    def __init__(self, options: ReadOptions, stored: str | None, builder: TreeBuilder) -> None:
        self.builder = builder
        roles, separate = _stored_options(stored, builder.location)
        self.is_stored = bool(roles) and not options.roles
        self.separate_repeats = options.separate_repeats or separate
        roles = dict(options.roles or roles)
        taken = [f"--map {role}={name}" for role, names in roles.items() for name in names if self.is_stored]
        if taken := taken + ["--separate-repeats"] * (separate and not options.separate_repeats):
            builder.notice(f"read with the options stored in the file: {' '.join(taken)}.", builder.location)
        self.properties: dict[str, str] = {}
        self.symbols: dict[str, str] = {}
        self.pages: dict[str, str] = {}
        # Each role and name, with the name under which to store it once it has matched.
        self._matched: dict[tuple[str, str], str | None] = {}
        self._seen: dict[str, dict[str, None]] = {"properties": {}, "symbols": {}, "pages": {}}
        self._scale_told: set[str] = set()
        self._unused: dict[tuple[str, bool], Location] = {}
        for role, names in roles.items():
            for name in names:
                self._add(role, name.strip())

    def _add(self, role: str, name: str) -> None:
        role = standard_name(role) if standard_name(role) in _OF_PROPERTIES else role
        if role in _OF_PROPERTIES:
            table = self.properties
        elif role == "page":
            table = self.pages
        elif role == TRANSFER or gate_word(role) or (role and type_of(role)):
            table = self.symbols
        else:
            known = (*_OF_PROPERTIES, *_OF_SYMBOLS, "page")
            hint = suggest(role, known, f"The roles are {', '.join(known)}.")
            raise InputError(f"--map has no role {quoted(role)}", self.builder.location, hint)
        if table.setdefault(name.casefold(), role) != role:
            cause = f"--map makes {quoted(name)} both {table[name.casefold()]} and {role}"
            raise InputError(cause, self.builder.location, "Keep one.")
        self._matched[role, name.casefold()] = None

    def _role(self, kind: str, table: Mapping[str, str], name: str, lasting: str = "") -> str | None:
        self._seen[kind][name] = None
        role = table.get(name.casefold())
        if role:
            self._matched[role, name.casefold()] = lasting or name
        return role

    def symbol(self, marks: tuple[str, ...]) -> str | None:
        """The role of a symbol or a word, which `marks` are the names of."""
        if not self.symbols:
            return None
        found = [role for mark in marks if (role := self._role("symbols", self.symbols, mark, marks[-1]))]
        if len(marks) > 1:
            del self._seen["symbols"][marks[-1]]
        return found[0] if found else None

    def takes_page(self, name: str, number: int) -> bool:
        found = [self._role("pages", self.pages, each) for each in (name, str(number)) if each]
        return not self.pages or any(found)

    def applied(self, pairs: Iterable[tuple[str, str]], location: Location) -> list[tuple[str, str]]:
        """The pairs that have a value, under the names of their roles, with figures in the value notation."""
        result = []
        for key, value in pairs:
            role = self._role("properties", self.properties, key.strip()) if self.properties else None
            name = role or standard_name(key)
            if role == "ignore" or (name not in ("name", "label") and is_nothing(value)):
                continue
            if name in _SCALED and role:
                name, value = _SCALED[name][0], _scaled(_figure(value, name), _SCALED[name][1])
            elif name in ("probability", "rate", "dormancy"):
                if role and name != "dormancy":
                    self._tell_scale(name, key, value, location)
                value = _figure(value, name)
            result.append((name if role else key, value))
        return result

    def _tell_scale(self, role: str, key: str, value: str, location: Location) -> None:
        if key not in self._scale_told and _SAYS_SCALE.search(_words(key)):
            self._scale_told.add(key)
            message = f"the name {quoted(key)} suggests a scale, but its values are taken as they stand: "
            message += f"{quoted(value)} is a {'rate per hour' if role == 'rate' else role} of just that. "
            message += f"For percentages use --map percent={key}; for failures per 10⁹ hours, --map fit={key}."
            self.builder.notice(message, location)

    def passed_over(self, pairs: Iterable[tuple[str, str]], has_figure: bool, location: Location) -> None:
        """Take note of a basic event's figures that no rule gave a meaning."""
        for key, value in pairs:
            name = standard_name(key)
            is_known = name in _LAYOUT or (name in _OF_PROPERTIES and name not in _SCALED)
            if not is_known and not name.startswith("ftexchange-") and is_figure(value):
                self._unused.setdefault((key, has_figure), location)

    def check_passed_over(self) -> None:
        for (key, has_figure), location in list(self._unused.items())[:50]:
            is_likely = _LIKE_A_FIGURE.search(_words(key))
            what = f"the figure {quoted(key)}" if key != BARE else "a bare number"
            if is_likely and not has_figure:
                others = [other for other, _ in self._unused if other != key]
                cause = f"a basic event has no probability or rate, but {what}, whose meaning is unclear"
                hint = f"Use --map probability={key}, or in place of probability: percent, rate (per hour), fit or "
                hint += "ignore." + f" Other candidates: {listing(dict.fromkeys(others))}." * bool(others)
                self.builder.refuse(cause, location, hint)
            elif is_likely or not has_figure:
                self.builder.notice(f"{what} is not used. --map can give it a role.", location)

    def check_matched(self) -> None:
        """A stored option may have lost its purpose; a given one that matches nothing is a slip."""
        faults = []
        for (role, name), lasting in self._matched.items():
            if lasting is None and not self.is_stored:
                kind = "properties" if role in _OF_PROPERTIES else "pages" if role == "page" else "symbols"
                seen = sorted(self._seen[kind], key=lambda each: not each.startswith(("picture:", "shape:")))
                hint = f"The candidates are {listing(seen, 12)}." if seen else f"The file has no {kind}."
                faults.append(fault(f"--map {role}={name} matches nothing", self.builder.location, hint))
        if faults:
            raise InputError.of(faults)

    def anchors(self) -> dict[None, str]:
        """The options for the exporter to store. yEd renumbers pictures, so they go by their content."""
        roles: dict[str, list[str]] = {}
        for (role, _), lasting in self._matched.items():
            if lasting is not None:
                roles.setdefault(role, []).append(lasting)
        record = {"map": roles, "separate_repeats": self.separate_repeats}
        used = {key: value for key, value in record.items() if value}
        return {None: json.dumps(used, sort_keys=True)} if used else {}


def _stored_options(stored: str | None, location: Location) -> tuple[dict[str, tuple[str, ...]], bool]:
    try:
        record = json.loads(stored or "{}")
        roles = {role: tuple(map(str.strip, names)) for role, names in record.get("map", {}).items()}
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise InputError('the stored field "reading" is malformed', location, "Remove it.") from None
    return roles, record.get("separate_repeats") is True


def _figure(value: str, name: str) -> str:
    """A figure as people type it, such as 0,01 or 2×10^-5 /h or 40 FIT, in the value notation."""
    text = value.strip()
    if text.replace(".", "", 1).isdigit():
        return text
    unit = _UNIT.search(text, max(0, len(text) - 12)) if name in ("rate", "fit") else None
    text = text[: unit.start()].strip() if unit else text
    if power := _POWER.fullmatch(text):
        text = f"{power[1] or 1}e{power[2]}"
    # 1,000 could be either of two figures, and is left to be refused.
    if re.fullmatch(r"0,[0-9]+ ?%?|[0-9]+,(?:[0-9]{1,2} ?%?|[0-9]+[eE][-−+]?[0-9]+)", text):
        text = text.replace(",", ".")
    return _scaled(text, -9) if unit and unit[1] and name == "rate" else text


def _scaled(text: str, power: int) -> str:
    if "%" in text:
        return text
    with suppress(InputError):
        return repr(float(Decimal(repr(parse_figure(text))).scaleb(power)))
    return f"product({text}{';' if ';' in text else ','} 1e{power})"
