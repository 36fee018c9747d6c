"""The lightest design that meets a study's targets."""

from .results import Sizing
from .sizing import optimize

__all__ = ["Sizing", "optimize"]
