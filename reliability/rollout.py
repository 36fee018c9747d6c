"""Finishes a search: particles drawn from its open sequences are followed to their ends."""

import math
from dataclasses import dataclass, replace

import numpy as np

from . import kernel
from .arrays import Floats, Ints
from .particles import Particles, quasi_uniform, resample
from .provider import Collapse
from .race import Standing
from .results import Path, Progress
from .tally import Tally
from .tree import Tree

# Following stops when the particles still alive weigh this little beside what has collapsed.
_NEGLIGIBLE_REMAINDER = 1e-5


@dataclass(frozen=True)
class _Swarm:
    """Particles on many paths, each at the moment that one more of its members has failed."""

    particles: Particles
    damage: Floats
    paths: list[Path]  # as they were before that failure
    path_of: Ints
    member: Ints


class RollOut:
    """`danger` guesses, for each member, how likely its failure is to lead to collapse.

    It steers the draws and is divided out of the weights, so a poor guess costs only precision.
    """

    def __init__(
        self, tree: Tree, tally: Tally, danger: Floats, allowance: float, generator: np.random.Generator
    ) -> None:
        self._tree, self._race, self._roots = tree, tree.race, tree.roots
        self._tally, self._danger, self._generator = tally, danger, generator
        self._negligible = tree.race.negligible_damage(min(allowance / tree.open, 1e-4))

    def run(self, per_batch: int, progress: Progress | None) -> None:
        nodes = self._tree.nodes
        sizes = [node.wait.size for node in nodes]
        node_of = np.repeat(np.arange(len(nodes)), sizes)
        place = np.concatenate([np.arange(size) for size in sizes])
        pool = Particles(
            np.concatenate([node.particles.root for node in nodes]),
            np.concatenate([node.open_weight * (node.taken < node.children.size) for node in nodes]),
            np.concatenate([node.particles.left for node in nodes]),
        )
        ahead = np.array([node.mean_over_open(self._danger) for node in nodes])[node_of]
        worth = self._worth(np.maximum(pool.weight, 0), [node.path for node in nodes], node_of, ahead)
        drawn, factor = resample(self._roots, pool, worth, per_batch, self._generator)
        # Each particle now carries its damage at every site, so memory is bounded by going in parts.
        parts = math.ceil(drawn.size / self._race.particles_at_once)
        for part in range(parts):
            index = drawn[part::parts]
            swarm = self._leave_tree(node_of[index], place[index], pool.take(index), factor[part::parts])
            start = float(swarm.particles.weight.sum())
            while swarm is not None:
                if progress:
                    alive = min(float(swarm.particles.weight.sum()) / (start or 1.0), 1.0)
                    progress("Following the open paths", (part + 1 - alive) / parts)
                swarm = self._step(swarm, per_batch / parts, start)

    def _worth(self, weight: Floats, paths: list[Path], path_of: Ints, ahead: Floats) -> Floats:
        """Half by weight, and half by weight times the worst danger, behind or `ahead`."""
        danger = self._danger.tolist()
        of_path = np.array([max((danger[member] for member in path), default=0.0) for path in paths])
        guided = weight * np.maximum(of_path[path_of], ahead)
        return weight / (weight.sum() or 1.0) + guided / (guided.sum() or 1.0)

    def _leave_tree(self, node_of: Ints, place: Ints, particles: Particles, factor: Floats) -> _Swarm:
        """Give each drawn particle one of the children of its node that the search has not taken up."""
        race = self._race
        damage = np.empty((place.size, race.rates.sites))
        odds = np.empty_like(damage)
        weight = np.empty(place.size)
        order = np.argsort(node_of, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(node_of[order])) + 1):
            node, index = self._tree.nodes[node_of[rows[0]]], place[rows]
            standing = node.history.standing(index)
            is_open = np.ones(len(race.rates.members), dtype=bool)
            is_open[node.children[: node.taken]] = False
            odds[rows] = race.odds(standing, node.wait[index]) * is_open[race.rates.site_members]
            odds[rows] /= node.total_odds[index, None]
            damage[rows] = standing.damage + node.wait[index, None] * standing.rates
            weight[rows] = node.particles.weight[index]
        member, share = self._pick_members(odds, particles.root)
        paths = [node.path for node in self._tree.nodes]
        return _Swarm(replace(particles, weight=weight * factor * share), damage, paths, node_of, member)

    def _pick_members(self, odds: Floats, root: Ints) -> tuple[Ints, Floats]:
        owners = self._race.rates.site_members
        uniform = quasi_uniform(self._roots.batch[root], self._generator, second=True)
        site, share = kernel.pick_sites(odds, self._danger[owners], uniform)
        return owners[site], share

    def _step(self, swarm: _Swarm, per_batch: float, start: float) -> _Swarm | None:
        """Count the collapses, and take the rest on to their next failure."""
        race, tally = self._race, self._tally
        alive, paths, path_of, rates = self._settle(swarm)
        particles, damage = swarm.particles.take(alive), swarm.damage[alive]
        standing = Standing(self._negligible, damage, rates, path_of, particles.left)
        chance, ahead = race.outlook(standing, self._danger)
        tally.survived += float(particles.weight @ (1 - chance))
        going = particles.weight * chance
        known = (self._tree.lower + tally.collapsed) * min(1.0, start / self._tree.open)
        if going.sum() <= _NEGLIGIBLE_REMAINDER * known:
            return None
        # The fewer still alive beside those that have collapsed, the less they can add to the error.
        count = math.ceil(per_batch * min(1.0, 2 * going.sum() / min(start, known or start)))
        worth = self._worth(going, paths, path_of, ahead)
        index, factor = resample(self._roots, particles, worth, count, self._generator)
        particles, path_of = particles.take(index), path_of[index]
        standing = Standing(self._negligible, damage[index], rates, path_of, particles.left)
        uniform = quasi_uniform(self._roots.batch[particles.root], self._generator)
        _, wait, draw_weight = race.next_failure(standing, uniform)
        odds = race.odds(standing, wait)
        total = odds.sum(axis=1, keepdims=True)
        member, share = self._pick_members(odds / np.where(total > 0, total, 1.0), particles.root)
        weight = going[index] * factor * draw_weight * share
        damage = standing.damage + wait[:, None] * rates[path_of]
        return _Swarm(
            Particles(particles.root, weight, particles.left - wait), damage, paths, path_of, member
        )

    def _settle(self, swarm: _Swarm) -> tuple[Ints, list[Path], Ints, Floats]:
        """Tally the collapsed. Returns the others' indices, the paths, theirs, and each path's rates."""
        members = len(self._race.rates.members)
        weighty = np.flatnonzero(swarm.particles.weight > 0)
        steps, path_of = np.unique((swarm.path_of * members + swarm.member)[weighty], return_inverse=True)
        paths = [(*swarm.paths[step // members], step % members) for step in steps.tolist()]
        self._tally.branches += len(paths)
        self._tally.failed += np.bincount(swarm.member, swarm.particles.weight, members)
        rates = np.zeros((len(paths), self._race.rates.sites))
        ends: list[tuple[Path, str]] = []
        end_of_path = np.full(len(paths), -1)
        for number, path in enumerate(paths):
            state = self._race.rates(frozenset(path))
            if isinstance(state, Collapse):
                end_of_path[number] = len(ends)
                ends.append((path, state.reason))
            else:
                rates[number] = state
        end_of = end_of_path[path_of]
        ended = end_of >= 0
        self._tally.add_collapses(ends, end_of[ended], swarm.particles.take(weighty[ended]))
        return weighty[~ended], paths, path_of[~ended], rates
