"""Open-PSA Model Exchange Format."""

from ftexchange.formats import Export, Output

from ..additions import additions_of
from .assemble import written_back
from .generate import generated


def write(export: Export) -> Output:
    """Edit the source if it is MEF; otherwise build a document from the model."""
    source = export.tree.source
    additions = additions_of(export)
    if source and source.format == "mef":
        return written_back(export, source, additions)
    return generated(export, additions)
