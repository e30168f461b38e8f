"""A fault tree's sheets as SVG."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ftexchange.model import FaultTree
from ftexchange.model.nodes import CONSTRAINTS
from ftexchange.results import Result

from ..drawing.layout import Item, lay_out
from ..xmledit import escaped
from .cards import STYLE, WIDTH, Card, Cards
from .sheets import Sheet, columns_of, is_ordered, sheets_of
from .text import shortened

MOST_CARDS = 10_000
_BUS, _GAP, _MARGIN = 7, 8, 3

# A column of a sheet: the gate that it hangs from, and its position there.
_Key = tuple[str, int]


class Drawn(NamedTuple):
    anchor: str
    caption: str
    width: float
    height: float
    svg: str


def drawn_sheets(tree: FaultTree, results: Sequence[Result], prefix: str = "sheet") -> list[Drawn]:
    """The trees of the results' top events, or else of all, with the dependencies and restrictions on them."""
    roots = [result.top for result in results] or list(tree.tops)
    shown = {node.name for node in tree.below(roots)}
    constraints = [gate for gate in tree.gates.values() if gate.kind in CONSTRAINTS and gate.name not in shown]
    while acting := [gate.name for gate in constraints if gate.name not in shown and shown & set(gate.inputs)]:
        roots += acting
        shown.update(node.name for node in tree.below(acting))
    sheets = sheets_of(tree, roots, MOST_CARDS)
    homes = {name: number for number, sheet in reversed(list(enumerate(sheets, 1))) for name in sheet.opened}
    cards = Cards(tree, results)
    return [_Painter(cards, sheet, homes, prefix).drawn(number) for number, sheet in enumerate(sheets, 1)]


def document(tree: FaultTree, results: Sequence[Result]) -> str:
    """All sheets in one picture, each under its caption."""
    sheets = drawn_sheets(tree, results)
    width, y, parts = max((sheet.width for sheet in sheets), default=0) + 20, 10.0, []
    for sheet in sheets:
        if len(sheets) > 1:
            caption = escaped(shortened(sheet.caption, width / 12 - 2))
            parts.append(f'<text id="{sheet.anchor}" class="name" x="{width / 2:g}" y="{y + 12:g}">{caption}</text>')
            y += 22
        parts.append(f'<g transform="translate({(width - sheet.width) / 2:g} {y:g})">{sheet.svg}</g>')
        y += sheet.height + 20
    size = f'width="{width:g}" height="{y:g}" viewBox="0 0 {width:g} {y:g}"'
    paper = f'<path d="M0 0H{width:g}V{y:g}H0Z" fill="#fff"/>'
    content = f"<style>{STYLE}</style>{paper}{''.join(parts)}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" class="tree" {size}>{content}</svg>'


class _Painter:
    def __init__(self, cards: Cards, sheet: Sheet, homes: dict[str, int], prefix: str) -> None:
        self.cards, self.sheet, self.homes, self.prefix = cards, sheet, homes, prefix
        self.tree = cards.tree
        self.root: _Key = "", -1
        self.names = {self.root: [sheet.root]}
        for gate in sheet.opened:
            self.names |= {(gate, i): column for i, column in enumerate(columns_of(self.tree, sheet, gate))}
        self.stacks = {key: [self._card(key, name) for name in names] for key, names in self.names.items()}
        self.layout = lay_out({key: self._item(key) for key in self.names}, gap=_GAP, row_gap=20)

    def _is_opened(self, key: _Key, name: str) -> bool:
        return name in self.sheet.opened and (key == self.root or self.sheet.holder.get(name) == key[0])

    def _card(self, key: _Key, name: str) -> Card:
        parent = None if key == self.root else self.tree.gates[key[0]]
        position = parent.inputs.index(name) + 1 if parent and is_ordered(parent) else None
        if name not in self.tree.gates or self._is_opened(key, name):
            return self.cards.card(name, None, position)
        if name not in self.homes:
            return self.cards.card(name, "not drawn", position)
        card = self.cards.card(
            name, "this sheet" if name in self.sheet.opened else f"sheet {self.homes[name]}", position
        )
        return card._replace(svg=f'<a href="#{self.prefix}-{self.homes[name]}">{card.svg}</a>')

    def _children(self, key: _Key) -> list[_Key]:
        name = self.names[key][0]
        return (
            [other for other in self.names if other[0] == name and other != self.root]
            if self._is_opened(key, name)
            else []
        )

    def _item(self, key: _Key) -> Item[_Key]:
        stack = self.stacks[key]
        if len(stack) == 1:
            return Item(WIDTH, stack[0].height, self._children(key))
        return Item(WIDTH + _BUS, sum(card.height + _GAP for card in stack))

    def _column(self, key: _Key) -> str:
        """A column with all that hangs from it. A sheet is only a few gates deep."""
        box, stack = self.layout.boxes[key], self.stacks[key]
        x, y, parts = box.right - WIDTH, box.y + _GAP * (len(stack) > 1), []
        bus = f"M{box.middle:g} {box.y:g}H{box.x:g}"
        for card in stack:
            parts.append(f'<g class="node" transform="translate({x:g} {y:g})">{card.svg}</g>')
            bus += f"V{y + 9:g}h{_BUS}h-{_BUS}"
            y += card.height + _GAP
        if len(stack) > 1:
            parts.append(f'<path class="wire" d="{bus}"/>')
        if not (children := self._children(key)):
            return "".join(parts)
        wires = "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in line) for line in self.layout.lines[key])
        below = "".join(map(self._column, children))
        return f'<g class="branch">{parts[0]}<g class="below"><path class="wire" d="{wires}"/>{below}</g></g>'

    def drawn(self, number: int) -> Drawn:
        sheet = self.sheet
        caption = f"Sheet {number}: {sheet.root}"
        shown, total = (
            len(sheet.opened.get(sheet.root, ())),
            len(self.tree.gates[sheet.root].inputs) if sheet.opened else 0,
        )
        if shown < total:
            caption += f", inputs {sheet.offset + 1} to {sheet.offset + shown} of {total}"
        svg = f'<g transform="translate({_MARGIN} {_MARGIN})">{self._column(self.root)}</g>'
        width, height = self.layout.width + 2 * _MARGIN, self.layout.height + 2 * _MARGIN
        return Drawn(f"{self.prefix}-{number}", caption, width, height, svg)
