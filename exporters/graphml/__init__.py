"""GraphML, drawn for yEd."""

from ftexchange.formats import Export, Output

from .edit import edited
from .generate import generated


def write(export: Export) -> Output:
    """Edit the source if it is GraphML; otherwise draw the tree."""
    source = export.tree.source
    if source and source.format == "graphml":
        return Output({export.path: edited(export, source.files[0])})
    return generated(export)
