"""Weighted particles, in independent batches whose scatter gives the standard error."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from .arrays import Floats, Ints
from .hazard import Z_LIMIT

BATCHES = 16
_BANDS = 8
_PLAIN_SHARE = 0.25
_GOLDEN = (5**0.5 - 1) / 2
_SILVER = 2**0.5 - 1

LOAD_GRID = np.linspace(-6, Z_LIMIT, 321)


@dataclass(frozen=True)
class Roots:
    """The draws of the budget that all particles descend from. Their weights sum to 1."""

    z: Floats  # the budget's place on the standard normal scale
    weight: Floats
    batch: Ints
    band: Ints  # which of a few ranges of z, each with as many draws


def draw_roots(density: Floats, per_batch: int, generator: np.random.Generator) -> Roots:
    """One draw in each of `per_batch` strata of z, which are narrow where `density` on LOAD_GRID is high."""
    cumulative = np.r_[0.0, np.cumsum(density[1:] + density[:-1])]
    edges = np.interp(np.linspace(0, cumulative[-1], per_batch + 1), cumulative, LOAD_GRID)
    beyond = np.r_[1.0, ndtr(-edges[1:-1]), 0.0]
    widths = -np.diff(beyond)
    z = -ndtri(beyond[1:] + widths * generator.random((BATCHES, per_batch)))
    return Roots(
        z=np.clip(z, -Z_LIMIT, Z_LIMIT).ravel(),
        weight=np.tile(widths / BATCHES, BATCHES),
        batch=np.repeat(np.arange(BATCHES), per_batch),
        band=np.tile(np.arange(per_batch) * _BANDS // per_batch, BATCHES),
    )


@dataclass(frozen=True)
class Particles:
    root: Ints
    weight: Floats
    left: Floats  # what remains of the root's budget

    def take(self, index: Ints | slice) -> Self:
        return type(self)(self.root[index], self.weight[index], self.left[index])


def resample(
    roots: Roots, particles: Particles, worth: Floats, per_batch: int, generator: np.random.Generator
) -> tuple[Ints, Floats]:
    """Draw `per_batch` particles from each batch, by their `worth`, in order of batch and time left.

    Returns their indices and the factors on their weights that keep every sum unbiased. Worth alone
    would drop the high loads, which weigh little but cause the collapses, so most of the draws are
    spread evenly over the bands of load.
    """
    index = np.flatnonzero(worth > 1e-290)
    if not index.size:
        return index, np.zeros(0)
    index = index[np.lexsort((particles.left[index], roots.batch[particles.root[index]]))]
    root, worth = particles.root[index], worth[index]
    batch, band = roots.batch[root], roots.band[root]
    in_band = np.bincount(band, worth)
    score = _PLAIN_SHARE * worth / in_band.sum()
    score += (1 - _PLAIN_SHARE) / np.count_nonzero(in_band) * (worth / in_band[band])
    in_batch = np.bincount(batch, score)
    score /= in_batch[batch]
    present = np.count_nonzero(in_batch)
    offsets = generator.random((present, 1))
    positions = np.arange(present)[:, None] + (np.arange(per_batch) + offsets) / per_batch
    drawn = np.minimum(np.searchsorted(np.cumsum(score), positions.ravel()), index.size - 1)
    return index[drawn], 1 / (per_batch * score[drawn])


def quasi_uniform(batch: Ints, generator: np.random.Generator, *, second: bool = False) -> Floats:
    """Numbers in [0, 1) that neighbours cover evenly, shifted at random for each batch.

    The `second` sequence is for another choice by the same particles.
    """
    steps = np.arange(batch.size) * (_SILVER if second else _GOLDEN)
    return (steps + generator.random(BATCHES)[batch]) % 1.0
