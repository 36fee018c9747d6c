"""A quick B3 for a search over designs: it works only as hard as the verdict needs."""

import math
from dataclasses import dataclass

from .fatigue import FatigueModel
from .provider import LimitStateProvider
from .race import Race
from .results import Assessment
from .search_pass import SearchPass, StoppingRules, start_pilot

_CLEAR_FACTOR = 1.6  # a bound this far from a limit is beyond the pilot's noise
_PILOT_EXPANSIONS = 12
# Ever larger roll-outs of the pilot: the effort of each, and the factor by which it may be wrong.
_ROUGH_LOOKS = ((0.08, 2.5), (0.5, 1.1))
_FEW_STATES = 150
_RULES = StoppingRules(gap=0.15, max_expansions=40)


@dataclass(frozen=True)
class Estimate:
    """Where the search was cut short, its upper bound stands for the probabilities."""

    probability: float
    path_probability: float  # of the most likely path
    lower: float
    upper: float
    branches: int
    states: int


def estimate_against(
    provider: LimitStateProvider,
    fatigue: FatigueModel,
    system_limit: float | None,
    path_limit: float | None,
    samples: int,
    seed: int,
) -> Estimate:
    race = Race(provider, fatigue)
    above = _CLEAR_FACTOR * (system_limit or math.inf)
    below = min(system_limit or 1.0, path_limit or 1.0) / _CLEAR_FACTOR
    pilot = start_pilot(race, seed)
    tree = pilot.tree
    stopped_by = pilot.search(StoppingRules(0.3, _PILOT_EXPANSIONS, above, below))
    likeliest = max((float(masses.sum()) for masses in tree.tally.paths.values()), default=0.0)
    if tree.lower > above or tree.upper < below or likeliest > _CLEAR_FACTOR * (path_limit or math.inf):
        lower, upper = min(tree.lower, 1.0), min(tree.upper, 1.0)
        path = min(max(likeliest, tree.open), upper)
        return Estimate(upper, path, lower, upper, tree.tally.branches, race.rates.evaluations)
    if tree.lower < 0.25 * tree.upper:  # the paths are long, and the bounds will not settle it
        for effort, doubt in _ROUGH_LOOKS:
            pilot.roll_out(effort=effort)
            rough = pilot.assessment(stopped_by)
            if rough.probability > doubt * above or 0 < doubt * rough.probability < below:
                return _estimate(rough)
    # Where each particle meets many new states, fewer particles must do.
    samples = max(samples // 3, min(samples, samples * _FEW_STATES // race.rates.evaluations))
    main = SearchPass(race, pilot.steering(), samples, seed)
    stopped_by = main.search(_RULES)
    main.roll_out()
    return _estimate(main.assessment(stopped_by), tree.tally.branches)


def _estimate(result: Assessment, earlier_branches: int = 0) -> Estimate:
    path = result.paths[0].probability if result.paths else 0.0
    branches = earlier_branches + result.branches
    return Estimate(result.probability, path, result.lower, result.upper, branches, result.evaluations)
