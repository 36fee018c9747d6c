"""The ideal load-sharing bundle: a limit-state provider with no finite elements."""

from collections.abc import Sequence

import numpy as np

from ..fem.arrays import Floats
from ..reliability.provider import Collapse


class LoadSharingBundle:
    """Layers of parallel bars in series. A layer's surviving bars share the load by their areas.

    Bars are named 1, 2, … through the layers. The system collapses when a layer has none left.
    """

    def __init__(
        self, areas_mm2: Sequence[Sequence[float]], *, load_range_kn: float, cycles_per_year: float
    ) -> None:
        self._areas = np.array([area for layer in areas_mm2 for area in layer], dtype=float)
        if not self._areas.size or not all(map(len, areas_mm2)) or not np.all(self._areas > 0):
            raise ValueError("areas_mm2 must list each layer's bars, with every area above 0")
        self._layer = np.repeat(np.arange(len(areas_mm2)), [len(layer) for layer in areas_mm2])
        self._load = 1000 * load_range_kn
        self.members = tuple(str(bar + 1) for bar in range(self._areas.size))
        self.site_members = np.arange(self._areas.size)
        self.cycles_per_year = (cycles_per_year,)

    def state(self, failed: frozenset[int]) -> Collapse | Floats:
        areas = self._areas.copy()
        areas[list(failed)] = 0
        in_layer = np.bincount(self._layer, areas)
        if not in_layer.all():
            return Collapse(f"layer {in_layer.argmin() + 1} has no bar left")
        return (self._load / in_layer[self._layer] * (areas > 0))[:, None]
