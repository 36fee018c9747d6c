"""The state of a structure without any set of its members, by low-rank updates of one factorisation.

With e = Bu and H = BK⁻¹Bᵀ, removing the rows r of B gives (I − H_rr) y = e_r, and then e′ = e + H[:, r] y
and u′ = u + K⁻¹B_rᵀ y. The eigenvalues of I − H_rr lie in [0, 1], and one is zero for a mechanism.
"""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dsyevd  # pyright: ignore[reportAttributeAccessIssue]

from .arrays import Flags, Floats
from .assembly import Assembly
from .collapse import CollapseLimits, condition_reason, displacement_reason, loose_nodes, mechanism_reason
from .loads import Loads
from .stiffness import Stiffness
from .structure import Structure

_CACHE_BYTES = 300_000_000
# Below this eigenvalue an update would lose too many digits, and the state is solved afresh.
_SMALLEST_FOR_UPDATE = 1e-6
_MECHANISM_ENERGY = 1e-18


@dataclass(frozen=True, eq=False)
class Solution:
    present: Flags  # (members,) False for those removed, or dropped with a loose piece
    deformations: Floats  # (members, modes, cases)
    motions: Floats  # (nodes, directions, checked cases); zero in a dropped piece
    displacement: float  # the largest of a watched node
    displaced_node: int


@dataclass(frozen=True, eq=False)
class State:
    collapse: str | None
    solution: Solution | None  # None where the structure is unstable


class Analysis:
    def __init__(
        self, structure: Structure, loads: Loads, limits: CollapseLimits, checked_cases: int | None = None
    ) -> None:
        """Only the first `checked_cases` load cases have their motions found and held to the limits."""
        self.structure, self.loads, self.limits = structure, loads, limits
        self.assembly = assembly = Assembly(structure, loads)
        self._checked = loads.cases if checked_cases is None else checked_cases
        self._all = np.ones(len(structure.member_ids), dtype=bool)
        self._rows = np.arange(self._all.size * assembly.modes_per_member).reshape(self._all.size, -1)
        watched = range(len(structure.node_ids)) if limits.watched_nodes is None else limits.watched_nodes
        self._watched = np.array(watched, dtype=np.intp)
        self._responses: OrderedDict[int, Floats] = OrderedDict()
        self._stiffness = Stiffness(assembly.modes)
        self._limit: tuple[float, float | None] = (limits.max_displacement_m or np.inf, None)
        self.intact = self._solve_with(self._stiffness, self._all, np.ones(assembly.places.size, dtype=bool))
        ratio = limits.max_displacement_ratio
        if ratio and self.intact.solution and 0 < ratio * self.intact.solution.displacement < self._limit[0]:
            self._limit = (ratio * self.intact.solution.displacement, ratio)

    def without(self, removed: Iterable[int]) -> State:
        members = sorted(removed)
        intact = self.intact.solution
        if not members or intact is None:
            return self.intact
        present = self._all.copy()
        present[members] = False
        modes, split = self.assembly.modes_per_member, self._rows.size
        responses = [self._response(member) for member in members]
        to_modes = np.concatenate([response[:modes] for response in responses])
        rows = self._rows[members].ravel()
        values, vectors, _ = dsyevd(np.eye(rows.size) - to_modes[:, rows])
        if not self._is_surely_stable(values, vectors, to_modes[:, split:]):
            return self._examine(present, vectors[:, 0] @ to_modes)

        deformations = intact.deformations.reshape(split, -1)
        right_side = deformations[rows]
        if self.loads.on_members is None:
            basis, amounts = to_modes, vectors @ (vectors.T @ right_side / values[:, None])
        else:
            # Loads along the removed members go with them. The responses to end loads span the modes' too.
            basis = np.concatenate([response[modes:] for response in responses])
            lost = self.loads.on_members[members].reshape(len(basis), -1)
            released = vectors @ (vectors.T @ (right_side - basis[:, rows].T @ lost) / values[:, None])
            spread = self.assembly.elements.modes[members].transpose(0, 2, 1)
            amounts = (spread @ released.reshape(len(members), modes, -1)).reshape(lost.shape) - lost
        changed = basis[:, :split].T @ amounts
        changed += deformations
        changed[rows] = 0
        moved = (basis[:, split:].T @ amounts[:, : self._checked]).reshape(intact.motions.shape)
        return self._judge(present, changed, intact.motions + moved)

    def condition_number(self, present: Flags) -> float:
        """Of the stiffness of the members `present`, scaled as the intact one is."""
        if present.all():
            return self._stiffness.condition_number
        kept = self._unknowns_outside(self._loose_nodes(present))
        return self.assembly.stiffness(present, kept).condition_number

    def _response(self, member: int) -> Floats:
        """Rows of [deformations, motions]: for each of a member's modes as a load, then each end load."""
        if member in self._responses:
            self._responses.move_to_end(member)
            return self._responses[member]
        assembly = self.assembly
        patterns = assembly.elements.modes[member].T
        if self.loads.on_members is not None:
            patterns = np.hstack([patterns, np.eye(len(patterns))])
        loads = np.zeros((assembly.free.size, patterns.shape[1]))
        loads[assembly.ends[member]] = patterns
        solved = self._stiffness.solve(assembly.gather @ loads)
        response = np.concatenate([assembly.modes @ solved, assembly.motions @ solved]).T.copy()
        if len(self._responses) * response.nbytes > _CACHE_BYTES:
            self._responses.popitem(last=False)
        self._responses[member] = response
        return response

    def _is_surely_stable(self, values: Floats, vectors: Floats, motions: Floats) -> bool:
        """By two upper bounds on the condition number, the cheaper first."""
        if values[0] < _SMALLEST_FOR_UPDATE:
            return False
        stiffness, limit = self._stiffness, self.limits.max_condition_number
        if stiffness.condition_number <= limit * values[0]:
            return True
        released = vectors.T @ (motions[:, self.assembly.places] / self.assembly.scale)
        added_flexibility = np.sum(released**2 / values[:, None])
        return bool(stiffness.condition_number + stiffness.largest_eigenvalue * added_flexibility <= limit)

    def _examine(self, present: Flags, softest: Floats) -> State:
        """A state at or near a mechanism. `softest` is its softest mode, laid out as a response."""
        structure, assembly, split = self.structure, self.assembly, self._rows.size
        loose = self._loose_nodes(present)
        if loose.any():
            vital = np.count_nonzero(self.loads.nodal.any(axis=2) & ~structure.fixed, axis=1) > 0
            vital[self._watched] |= ~structure.fixed[self._watched, :3].all(axis=1)
            if (vital & loose).any():
                node = structure.node_ids[int((vital & loose).argmax())]
                return State(f"the piece that holds node {node} is cut loose from the supports", None)
            present = present & ~loose[structure.connectivity[:, 0]]
        elif np.sum(softest[self._rows[present]] ** 2) < _MECHANISM_ENERGY * np.sum(softest[:split] ** 2):
            motion = softest[split:].reshape(assembly.free.shape)
            return State(mechanism_reason(structure, assembly.free, present, motion), None)
        kept = self._unknowns_outside(loose)
        if not kept.any():
            return State("every free node is cut loose from the supports", None)
        return self._solve_with(assembly.stiffness(present, kept), present, kept)

    def _loose_nodes(self, present: Flags) -> Flags:
        if self.structure.element == "frame":
            return loose_nodes(self.structure, present)
        return np.zeros(len(self.structure.node_ids), dtype=bool)

    def _unknowns_outside(self, nodes: Flags) -> Flags:
        return ~nodes[self.assembly.places // self.structure.directions]

    def _solve_with(self, stiffness: Stiffness, present: Flags, kept: Flags) -> State:
        structure, assembly = self.structure, self.assembly
        condition, limit = stiffness.condition_number, self.limits.max_condition_number
        if condition > limit:
            motion = (assembly.motions[:, kept] @ stiffness.softest_motion).reshape(assembly.free.shape)
            if condition == np.inf:
                return State(mechanism_reason(structure, assembly.free, present, motion), None)
            return State(condition_reason(structure, condition, limit, motion), None)
        solved = np.zeros((kept.size, self.loads.cases))
        solved[kept] = stiffness.solve((assembly.gather @ assembly.applied_loads(present))[kept])
        deformations = assembly.modes @ solved
        deformations[self._rows[~present]] = 0
        motions = (assembly.motions @ solved[:, : self._checked]).reshape(*assembly.free.shape, self._checked)
        return self._judge(present, deformations, motions)

    def _judge(self, present: Flags, deformations: Floats, motions: Floats) -> State:
        moves = motions[self._watched, :3]
        squares = np.einsum("ndc,ndc->nc", moves, moves)
        node, displacement = int(self._watched[0]), 0.0
        if squares.size:
            worst = squares.argmax()
            node, displacement = int(self._watched[worst // self._checked]), float(squares.flat[worst]) ** 0.5
        deformations = deformations.reshape(*self._rows.shape, self.loads.cases)
        solution = Solution(present, deformations, motions, displacement, node)
        if displacement <= self._limit[0]:
            return State(None, solution)
        return State(displacement_reason(self.structure.node_ids[node], displacement, *self._limit), solution)
