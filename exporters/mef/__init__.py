"""Open-PSA Model Exchange Format."""

from ftexchange.formats import Export, Output

from ..additions import additions_of
from .edit import edited
from .generate import generated


def write(export: Export) -> Output:
    """Edit the source if it is one MEF file; otherwise build a document from the model."""
    source = export.tree.source
    additions = additions_of(export)
    if source and source.format == "mef" and len(source.files) == 1:
        return Output({export.path: edited(export.tree, source, additions)})
    return generated(export, additions)
