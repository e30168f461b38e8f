"""Writing annotations and results into the MEF file that a tree came from."""

from __future__ import annotations

from collections.abc import Mapping

from ftexchange.model import FaultTree, Source
from ftexchange.model.stored import PREFIX, stand_in

from ..additions import Additions
from ..xmledit import Span, XmlEditor
from .elements import attribute_lines, attributes_block, expression_lines


def edited(tree: FaultTree, source: Source, additions: Additions) -> bytes:
    editor = XmlEditor.of(source.files[0])
    _set_fields(editor, editor.elements[0], additions.model)
    for (is_parameter, name), (_, ordinal) in source.anchors.items():
        element = editor.elements[ordinal]
        _set_fields(editor, element, (additions.parameters if is_parameter else additions.nodes).get(name, {}))
        event = None if is_parameter else tree.basic_events.get(name)
        if event and (law := stand_in(event)) is not None:
            # Any expression here is the stand-in of an earlier run.
            head = [child for child in element.children if child.name in ("label", "attributes")]
            for child in element.children[len(head) :]:
                editor.remove(child)
            editor.insert(element, expression_lines(law, {}), after=head[-1] if head else None)
    return editor.encoded()


def _set_fields(editor: XmlEditor, element: Span, fields: Mapping[str, str]) -> None:
    """Replace our attributes, and leave those of others."""
    groups = element.find("attributes")
    if not groups:
        editor.insert(element, attributes_block(fields), after=next(iter(element.find("label")), None))
    for group in groups:
        ours = [a for a in group.children if editor.attributes(a).get("name", "").strip().lower().startswith(PREFIX)]
        others = [attribute for attribute in group.children if attribute not in ours]
        if ours and not others and not fields:
            editor.remove(group)
            continue
        for attribute in ours:
            editor.remove(attribute)
        if group is groups[0]:
            editor.insert(group, attribute_lines(fields), after=others[-1] if others else None)
