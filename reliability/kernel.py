"""The compiled inner loops of B3: when the next failure comes, and at which site.

Throughout, `damage` is (particles, sites), `rates` is (states, sites), and `state` picks each
particle's row of `rates`. A site whose damage stays below its entry in `negligible` for all of the
time `left` is skipped.
"""

import math

import numpy as np
from numba import njit

from .arrays import Floats, Ints
from .hazard import BUCKETS, HazardTables

_compiled = njit(cache=True, nogil=True, error_model="numpy")
_inlined = njit(inline="always", error_model="numpy")

_LOG_HAZARD_CAP = 300.0
_LEAST_LOG_TIME = -600.0
_CLOSE = 0.02  # of ln H: the step from here leaves an error of about its square
_SLIGHT = 1e-3
_EARLY_BIAS = 0.3


@_inlined
def _hazard(tables: HazardTables, kind: int, damage: float) -> tuple[float, float]:
    """Λ and dΛ/dx."""
    if damage <= 0.0:
        return 0.0, 0.0
    position = math.log(damage)
    scaled = (position - tables.bucket_start[kind]) * tables.bucket_scale[kind]
    bucket = int(min(max(scaled, 0.0), BUCKETS - 1.0))
    piece, last = tables.bucket_piece[kind, bucket], tables.bucket_piece[kind, bucket + 1]
    while piece < last:
        middle = (piece + last + 1) // 2
        if tables.log_damage[middle] <= position:
            piece = middle
        else:
            last = middle - 1
    slope = float(tables.slope[piece])
    log_hazard = tables.log_hazard[piece] + slope * (position - tables.log_damage[piece])
    hazard = math.exp(min(log_hazard, _LOG_HAZARD_CAP))
    return hazard, hazard * slope / damage


@_compiled
def damage_at_hazard(tables: HazardTables, hazard: float) -> Floats:
    """For each kind of site, a damage at which Λ is at most `hazard`."""
    result = np.zeros(tables.bucket_start.size)
    if hazard > 0.0:
        for kind in range(result.size):
            first, last = tables.bucket_piece[kind, 0], tables.bucket_piece[kind, BUCKETS]
            below = np.searchsorted(tables.log_hazard[first : last + 1], math.log(hazard))
            if below > 0:
                result[kind] = math.exp(tables.log_damage[first + below - 1])
    return result


@_compiled
def outlook(
    tables: HazardTables,
    kinds: Ints,
    negligible: Floats,
    damage: Floats,
    rates: Floats,
    state: Ints,
    left: Floats,
    danger: Floats,
) -> tuple[Floats, Floats]:
    """Each particle's chance of another failure in time, and roughly the mean `danger` of that failure."""
    chance, expected = np.zeros(left.size), np.zeros(left.size)
    for particle in range(left.size):
        done, rate = damage[particle], rates[state[particle]]
        total = guided = 0.0
        for site in range(done.size):
            end = done[site] + rate[site] * left[particle]
            if rate[site] > 0.0 and end > negligible[site]:
                gain = _hazard(tables, kinds[site], end)[0] - _hazard(tables, kinds[site], done[site])[0]
                total += gain
                guided += gain * danger[site]
        if total > 0.0:
            chance[particle], expected[particle] = -math.expm1(-total), guided / total
    return chance, expected


@_compiled
def next_failure(
    tables: HazardTables,
    kinds: Ints,
    negligible: Floats,
    damage: Floats,
    rates: Floats,
    state: Ints,
    left: Floats,
    uniform: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Each particle's chance of another failure in time, its wait for it, and the weight of that draw."""
    count, sites = damage.shape
    chance, wait, weight = np.zeros(count), np.zeros(count), np.ones(count)
    live = np.empty(sites, dtype=np.intp)
    before, gain = np.empty(sites), np.empty(sites)
    for particle in range(count):
        done, rate, time = damage[particle], rates[state[particle]], left[particle]
        active = 0
        total = derivative = 0.0
        for site in range(sites):
            end = done[site] + rate[site] * time
            if rate[site] > 0.0 and end > negligible[site]:
                live[active] = site
                before[active] = _hazard(tables, kinds[site], done[site])[0]
                hazard, slope = _hazard(tables, kinds[site], end)
                gain[active] = hazard - before[active]
                total += gain[active]
                derivative += slope * rate[site]
                active += 1
        if total <= 0.0:
            continue
        chance[particle] = -math.expm1(-total)
        quantile, weight[particle] = _favour_early(uniform[particle], 1.0 - chance[particle])
        wanted = max(-math.log1p(-quantile * chance[particle]), 1e-300)
        kept = 0
        for index in range(active):  # sites too slight to move the root are left out of its search
            if gain[index] * active > _SLIGHT * wanted:
                live[kept], before[kept] = live[index], before[index]
                kept += 1

        # Solve H(t) = wanted by Newton steps on ln H against ln t, kept inside a bracket.
        now = high = math.log(time)
        low, stride = _LEAST_LOG_TIME, 1.0
        for attempt in range(300):
            error = math.log(total / wanted) if total > 0.0 else -math.inf
            if error >= 0.0:
                high = now
            else:
                low = now
            now -= error * total / (derivative * time)
            if abs(error) < _CLOSE and max(low, high - 1.0) <= now <= high:
                high = now
                break
            is_crawling = attempt > 6 and attempt % 3 == 0
            if is_crawling or not max(low, high - 30.0 * stride) < now < high:
                now = max((low + high) / 2, high - stride)
                stride *= 2.0
            if high - low < 1e-12:
                break
            time = math.exp(now)
            total = derivative = 0.0
            for index in range(kept):
                site = live[index]
                hazard, slope = _hazard(tables, kinds[site], done[site] + rate[site] * time)
                total += hazard - before[index]
                derivative += slope * rate[site]
        wait[particle] = min(math.exp(high), left[particle])
    return chance, wait, weight


@_inlined
def _favour_early(uniform: float, rarity: float) -> tuple[float, float]:
    """A quantile and its weight. A rare failure is drawn early more often: that leaves time for others."""
    bend = (_EARLY_BIAS * rarity) ** 2
    square = uniform * uniform
    if square + bend == 0.0:
        return uniform, 1.0
    scale = (1.0 + bend) / (square + bend)
    return uniform * square * scale, square * (square + 3.0 * bend) * scale / (square + bend)


@_compiled
def intensities(
    tables: HazardTables,
    kinds: Ints,
    negligible: Floats,
    damage: Floats,
    rates: Floats,
    state: Ints,
    left: Floats,
    wait: Floats,
) -> Floats:
    """r Λ′ at each site when the wait is over: the odds that it is the one to fail."""
    result = np.zeros(damage.shape)
    for particle in range(damage.shape[0]):
        done, rate = damage[particle], rates[state[particle]]
        for site in range(damage.shape[1]):
            if rate[site] > 0.0 and done[site] + rate[site] * left[particle] > negligible[site]:
                reached = done[site] + rate[site] * wait[particle]
                result[particle, site] = rate[site] * _hazard(tables, kinds[site], reached)[1]
    return result


@_compiled
def pick_sites(odds: Floats, danger: Floats, uniform: Floats) -> tuple[Ints, Floats]:
    """Draw a site for each particle, half by its odds and half by odds times danger.

    Returns the sites, and each one's odds over the chance that it was drawn.
    """
    picked = np.zeros(odds.shape[0], dtype=np.intp)
    weight = np.zeros(odds.shape[0])
    for particle in range(odds.shape[0]):
        row = odds[particle]
        plain = guided = 0.0
        for site in range(row.size):
            plain += row[site]
            guided += row[site] * danger[site]
        if guided <= 0.0:
            continue
        passed = 0.0
        for site in range(row.size):
            if row[site] > 0.0:
                chance = 0.5 * (row[site] / plain + row[site] * danger[site] / guided)
                if chance > 0.0:
                    picked[particle], weight[particle] = site, row[site] / chance
                passed += chance
                if passed > uniform[particle]:
                    break
    return picked, weight
