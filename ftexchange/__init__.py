"""Fuzzy fault tree analysis: `read`, `annotate`, `analyze`, `write`.

The names listed here and in `ftexchange.fuzzy` are the public interface, with the plug-in types
of `ftexchange.formats`. All else may change.
"""

from . import fuzzy
from .annotate import Experts, annotate
from .errors import InputError, LimitError, Notice
from .evaluate import analyze
from .formats import read, write
from .limits import Limits
from .model import FaultTree
from .results import Analysis, Result
from .version import VERSION as __version__

__all__ = [
    "Analysis",
    "Experts",
    "FaultTree",
    "InputError",
    "LimitError",
    "Limits",
    "Notice",
    "Result",
    "__version__",
    "analyze",
    "annotate",
    "fuzzy",
    "read",
    "write",
]
