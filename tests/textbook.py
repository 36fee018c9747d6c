"""A dense solver with the textbook element matrices. It shares no code with the package."""

import numpy as np

E, NU, DENSITY, GRAVITY = 210e9, 0.3, 7850, 9.80665


def tube(text):
    """Area, second moment, shear area and section modulus, in m."""
    outer, wall = (float(size) / 1000 for size in text.split("x"))
    inner = outer - 2 * wall
    area, inertia = np.pi / 4 * (outer**2 - inner**2), np.pi / 64 * (outer**4 - inner**4)
    a, b = inner**2, outer**2
    denominator = (
        7 * a * a + 34 * a * b + 7 * b * b
        + NU * (14 * a * a + 68 * a * b + 14 * b * b)
        + NU**2 * (8 * a * a + 32 * a * b + 8 * b * b)
    )  # fmt: skip
    return area, inertia, area * 6 * (a + b) ** 2 * (1 + NU) ** 2 / denominator, 2 * inertia / outer


def beam_matrix(section, length):
    area, inertia, shear_area, _ = tube(section)
    shear_modulus = E / (2 * (1 + NU))
    phi = 12 * E * inertia / (shear_modulus * shear_area * length**2)
    near, far, arm = (4 + phi) * length**2, (2 - phi) * length**2, 6 * length
    bending = np.array(
        [[12, arm, -12, arm], [arm, near, -arm, far], [-12, -arm, 12, -arm], [arm, far, -arm, near]]
    )
    bending = bending * E * inertia / (length**3 * (1 + phi))
    pair, flip = np.array([[1, -1], [-1, 1]]), np.diag([1, -1, 1, -1])
    matrix = np.zeros((12, 12))
    matrix[np.ix_([0, 6], [0, 6])] = E * area / length * pair
    matrix[np.ix_([3, 9], [3, 9])] = shear_modulus * 2 * inertia / length * pair
    matrix[np.ix_([1, 5, 7, 11], [1, 5, 7, 11])] = bending
    matrix[np.ix_([2, 4, 8, 10], [2, 4, 8, 10])] = flip @ bending @ flip
    return matrix


def solve(document, case):
    """Displacements, reactions and stresses by id, or None for a mechanism."""
    structure, loads = document["structure"], document["load_cases"][case]
    size = 6 if structure.get("element") == "frame" else 3
    at = {row[0]: np.array(row[1:], dtype=float) for row in structure["nodes"]}
    places = {node: size * k + np.arange(size) for k, node in enumerate(at)}
    stiffness, forces = np.zeros((size * len(at),) * 2), np.zeros(size * len(at))
    for key, start in (("forces_kn", 0), ("moments_knm", 3)):
        for node, *values in loads.get(key, []):
            forces[places[node][start : start + 3]] += 1000 * np.array(values)
    members = {}
    for name, first, second, group in structure["members"]:
        section, span = document["sections"][group], at[second] - at[first]
        length = np.linalg.norm(span)
        x = span / length
        y = np.linalg.svd(x[None, :])[2][1]
        rotation = np.kron(np.eye(2 * size // 3), np.array([x, y, np.cross(x, y)]))
        weight = np.array([0, 0, -tube(section)[0] * DENSITY * GRAVITY * length]) * loads.get(
            "self_weight", False
        )
        if size == 6:
            moment = np.cross(span, weight) / 12
            local, ends = beam_matrix(section, length), np.r_[weight / 2, moment, weight / 2, -moment]
        else:
            local = E * tube(section)[0] / length * np.outer([1, 0, 0, -1, 0, 0], [1, 0, 0, -1, 0, 0])
            ends = np.r_[weight, weight] / 2
        index = np.r_[places[first], places[second]]
        stiffness[np.ix_(index, index)] += rotation.T @ local @ rotation
        forces[index] += ends
        members[str(name)] = (index, local @ rotation, rotation @ ends, tube(section))
    held = [node for support in document["supports"] for node in support["nodes"]]
    free = np.concatenate([places[node] for node in at if node not in held])
    if np.linalg.cond(stiffness[np.ix_(free, free)]) > 1e13:
        return None
    motions = np.zeros(forces.size)
    motions[free] = np.linalg.solve(stiffness[np.ix_(free, free)], forces[free])
    stresses = {}
    for name, (index, to_forces, ends, (area, _, _, modulus)) in members.items():
        if size == 3:
            stresses[name] = (to_forces @ motions[index])[3] / area / 1e6
        else:
            both = (to_forces @ motions[index] - ends).reshape(2, 6)
            stresses[name] = max(abs(end[0]) / area + np.hypot(*end[4:]) / modulus for end in both) / 1e6
    return {
        "displacements_m": {str(node): motions[places[node][:3]] for node in at},
        "reactions_kn": {str(node): (stiffness @ motions - forces)[places[node][:3]] / 1e3 for node in held},
        "stresses_mpa": stresses,
    }
