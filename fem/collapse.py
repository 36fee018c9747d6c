"""When a state counts as collapsed, and the words that say why."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Flags, Floats, Ints
from .structure import DIRECTIONS, Structure


@dataclass(frozen=True, kw_only=True)
class CollapseLimits:
    max_displacement_m: float | None = None
    max_displacement_ratio: float | None = None  # to the intact structure's
    watched_nodes: tuple[int, ...] | None = None  # all, if None
    max_condition_number: float = 1e12


def mechanism_reason(structure: Structure, free: Flags, present: Flags, motion: Floats) -> str:
    """Names the plainest test that a mechanism fails. `motion` (nodes, directions) is its free motion."""
    modes = 1 if structure.element == "truss" else 6
    holding = np.bincount(structure.masters[structure.connectivity[present]].ravel(), minlength=len(free))
    needed = free.sum(axis=1)
    moving = describe_motion(structure, motion)
    if modes * present.sum() < needed.sum():
        return f"too few members: {present.sum()} for {needed.sum()} free degrees of freedom; {moving} freely"
    short = np.flatnonzero(modes * holding < needed)
    if short.size:
        node = short[0]
        return (
            f"node {structure.node_ids[node]} has fewer members ({holding[node]}) "
            f"than free directions ({needed[node]}); {moving} freely"
        )
    return f"mechanism: the condition number is infinite; {moving} freely"


def condition_reason(structure: Structure, condition: float, limit: float, motion: Floats) -> str:
    return (
        f"condition number {condition:.2g} is above the limit of {limit:.2g}; "
        f"{describe_motion(structure, motion)} almost freely"
    )


def displacement_reason(node: str, displacement: float, limit: float, ratio: float | None) -> str:
    origin = "" if ratio is None else f" ({ratio:g} times the intact structure's)"
    return f"displacement {displacement:.3g} m at node {node} is above the limit of {limit:.3g} m{origin}"


def describe_motion(structure: Structure, motion: Floats) -> str:
    # A turn is named only where next to nothing moves.
    reach = np.abs(motion) * np.where(np.arange(motion.shape[1]) < 3, 1, 1e-3 * structure.size)
    node, direction = np.unravel_index((reach > (1 - 1e-6) * reach.max()).argmax(), reach.shape)
    verb = "moves along" if direction < 3 else "turns about"
    return f"node {structure.node_ids[node]} {verb} {DIRECTIONS[direction % 3]}"


def loose_nodes(structure: Structure, present: Flags) -> Flags:
    """The nodes of those pieces of a frame that the supports no longer hold as rigid bodies."""
    count = len(structure.node_ids)
    links = np.concatenate([structure.connectivity[present], np.c_[np.arange(count), structure.masters]])
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=(count, count))
    _, piece = connected_components(graph, directed=False)
    supported = np.flatnonzero(structure.fixed.any(axis=1))
    held = [k for k in np.unique(piece[supported]) if _is_held(structure, supported[piece[supported] == k])]
    return ~np.isin(piece, held)


def _is_held(structure: Structure, supports: Ints) -> bool:
    arms = (structure.coordinates[supports] - structure.coordinates[supports[0]]) / structure.size
    rigid = np.tile(np.eye(6), (supports.size, 1, 1))
    rigid[:, :3, 3:] = np.cross(arms[:, None, :], np.eye(3))
    return bool(np.linalg.matrix_rank(rigid[structure.fixed[supports]], tol=1e-9) == 6)
