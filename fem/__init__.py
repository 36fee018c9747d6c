"""Linear 3D trusses and frames, with member removal and collapse checks."""

from .catalogue import catalogue
from .sections import Area, Tube

__all__ = ["Area", "Tube", "catalogue"]
