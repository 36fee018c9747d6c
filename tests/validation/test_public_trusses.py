"""Stored results from leo27945875/Python_Stable_3D_Truss_Analysis."""

import json

import pytest

from failpath.models import solve
from support import assert_close, shared, study_of


def padded(vector):
    return [*vector, 0][:3]


@pytest.mark.filterwarnings("ignore::failpath.models.StudyWarning")
@pytest.mark.parametrize("bars", [10, 25, 72, 942])
def test_displacements_and_forces(tmp_path, bars):
    data = json.loads(shared(f"data/truss/bar-{bars}_output_0.json").read_text())
    joints, members = list(enumerate(data["joint"])), list(enumerate(data["member"]))
    # The file's units are consistent, so they are read as N, m and Pa.
    document = {
        "structure": {
            "nodes": [[k, *padded(at)] for k, (at, _) in joints],
            "members": [[k, *ends, k] for k, (ends, _) in members],
        },
        "sections": {str(k): {"area_mm2": 1e6 * values[0]} for k, (_, values) in members},
        "material": {
            "groups": {str(k): {"youngs_modulus_gpa": values[1] / 1e9} for k, (_, values) in members}
        },
        "supports": [{"nodes": [k for k, (_, kind) in joints if kind == "PIN"], "fix": ["x", "y", "z"]}],
        "load_cases": [
            {"forces_kn": [[node, *(f / 1e3 for f in padded(force))] for node, force in data["force"]]}
        ],
    }
    result = solve(study_of(tmp_path, document)).load_cases[0]
    moves = {str(k): [0, 0, 0] for k, _ in joints} | {str(k): padded(move) for k, move in data["displace"]}
    forces = {str(k): 0 for k, _ in members} | {str(k): force / 1e3 for k, force in data["internal"]}
    assert_close(result.displacements_m, moves, 1e-8)
    assert_close(result.axial_forces_kn, forces, 1e-8)
