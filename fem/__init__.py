"""Linear 3D trusses and frames, with member removal and collapse checks."""

from .catalogue import catalogue
from .sections import Area, Tube
from .structure import Material

__all__ = ["Area", "Material", "Tube", "catalogue"]
