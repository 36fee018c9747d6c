"""The probability that fatigue collapses a system, and the sequences of failures that do it."""

from .b3 import b3
from .distributions import RandomVariable
from .fatigue import ParisLaw, SNCurve
from .monte_carlo import monte_carlo
from .provider import Collapse, LimitStateProvider
from .results import Assessment, FailurePath

__all__ = [
    "Assessment",
    "Collapse",
    "FailurePath",
    "LimitStateProvider",
    "ParisLaw",
    "RandomVariable",
    "SNCurve",
    "b3",
    "monte_carlo",
]
