"""A quick B3 for a search over designs: it works only as hard as the verdict needs."""

import math
from dataclasses import dataclass

from .fatigue import FatigueModel
from .provider import LimitStateProvider
from .race import Race
from .search_pass import SearchPass, StoppingRules, start_pilot

_CLEAR_FACTOR = 1.6  # a bound this far from a limit is beyond the pilot's noise
_PILOT_EXPANSIONS = 12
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
    if tree.lower < 0.25 * tree.upper:
        pilot.roll_out()
        rough = pilot.assessment(stopped_by)
        if rough.probability - 3 * rough.standard_error > above:
            path = rough.paths[0].probability
            return Estimate(
                rough.probability, path, rough.lower, rough.upper, rough.branches, rough.evaluations
            )
    main = SearchPass(race, pilot.steering(), samples, seed)
    stopped_by = main.search(_RULES)
    main.roll_out()
    result = main.assessment(stopped_by)
    path = result.paths[0].probability if result.paths else 0.0
    branches = tree.tally.branches + result.branches
    return Estimate(result.probability, path, result.lower, result.upper, branches, result.evaluations)
