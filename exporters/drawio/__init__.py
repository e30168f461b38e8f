"""draw.io drawings."""

from ftexchange.errors import InputError, Location, Notice
from ftexchange.formats import Export, Output

from .container import container_of
from .edit import edited
from .generate import generated


def write(export: Export) -> Output:
    """Edit the source if it is a draw.io file; otherwise draw the tree. Only draw.io itself paints pictures."""
    source = export.tree.source
    container = container_of(source.files[0]) if source and source.format == "drawio" else None
    picture = export.path.suffix.lower()
    if picture not in (".svg", ".png"):
        return (
            Output({export.path: container.as_xml(edited(export, container.xml))}) if container else generated(export)
        )
    if container is None or container.suffix != picture:
        cause = f"a .drawio{picture} file is written only from a draw.io {picture[1:].upper()}"
        raise InputError(cause, Location(str(export.path)), "Write a .drawio file, and export it from draw.io.")
    message = "the diagram inside is up to date, but the picture is redrawn only when draw.io saves the file."
    data = container.as_picture(edited(export, container.xml))
    return Output({export.path: data}, [Notice(message, str(export.path))])
