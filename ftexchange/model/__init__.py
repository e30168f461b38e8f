"""The fault tree, free of any file format."""

from .builder import TreeBuilder
from .expressions import MISSION_TIME, Call, Expression, Reference, exponential
from .nodes import Annotation, BasicEvent, Gate, GateKind, HouseEvent, Node, Parameter, Quantity
from .tree import FaultTree, Source

__all__ = [
    "MISSION_TIME",
    "Annotation",
    "BasicEvent",
    "Call",
    "Expression",
    "FaultTree",
    "Gate",
    "GateKind",
    "HouseEvent",
    "Node",
    "Parameter",
    "Quantity",
    "Reference",
    "Source",
    "TreeBuilder",
    "exponential",
]
