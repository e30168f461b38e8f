"""Pictures for notebooks, from the exporter that draws them."""

from pkgutil import resolve_name


def picture(subject: object) -> str | None:
    # Late, as the model and the numbers use this module, and the formats use them.
    from .formats import exporters

    function = next((each.picture for each in exporters().values() if each.picture), None)
    return None if function is None else str(resolve_name(function)(subject))


class Pictured:
    """Shows as a picture in Jupyter."""

    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        return picture(self)
