"""Fuzzy fault tree analysis: `read`, `annotate`, `analyze`, `write`.

The names listed here and in `ftexchange.fuzzy` are the public interface, with the plug-in types
of `ftexchange.formats`. All else may change.
"""

from . import fuzzy
from .annotate import Experts, annotate
from .batch import analyze_each
from .checking import check
from .errors import InputError, LimitError, LossError, Notice
from .evaluate import analyze
from .limits import Limits
from .model import FaultTree
from .reading import read
from .results import Analysis, Batch, Result
from .version import VERSION as __version__
from .writing import write

__all__ = [
    "Analysis",
    "Batch",
    "Experts",
    "FaultTree",
    "InputError",
    "LimitError",
    "Limits",
    "LossError",
    "Notice",
    "Result",
    "__version__",
    "analyze",
    "analyze_each",
    "annotate",
    "check",
    "fuzzy",
    "read",
    "write",
]
