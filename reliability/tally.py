"""The running sums over the particles that have met their end."""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats, Ints
from .particles import BATCHES, Particles, Roots
from .race import Race
from .results import Path


class Tally:
    def __init__(self, race: Race, roots: Roots, budgets: Floats) -> None:
        self._roots, self._budgets = roots, budgets
        self._life_fractions = race.years[:-1] / race.years[-1]
        self.paths: dict[Path, Floats] = {}  # the probability in each batch
        self.reasons: dict[Path, str] = {}
        self.in_year = np.zeros((race.years.size, BATCHES))
        self.by_root = np.zeros(budgets.size)
        self.collapsed = 0.0
        self.survived = 0.0
        self.failed = np.zeros(len(race.rates.members))  # how often each member fails, collapse or not
        self.branches = 0

    def add_collapses(self, ends: Sequence[tuple[Path, str]], end_of: Ints, particles: Particles) -> None:
        """Count particles that have just collapsed, each by the path and reason `ends[end_of]`."""
        root, weight = particles.root, particles.weight
        cells = end_of * BATCHES + self._roots.batch[root]
        in_batch = np.bincount(cells, weight, len(ends) * BATCHES).reshape(-1, BATCHES)
        for (path, reason), masses in zip(ends, in_batch, strict=True):
            self.paths[path] = self.paths.get(path, 0.0) + masses
            self.reasons[path] = reason
        year = np.searchsorted(self._life_fractions, 1 - particles.left / self._budgets[root])
        np.add.at(self.in_year, (year, self._roots.batch[root]), weight)
        np.add.at(self.by_root, root, weight)
        self.collapsed += float(weight.sum())
