"""`failpath assess`."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from ..models import Study, assess, load_study
from ..models.targets import Check, check_targets, require_checkable
from ..reliability import Assessment
from .output import mass_text, print_json, print_table, say
from .reporting import progress_display

_SHOWN_PATHS = 10
_SHOWN_MEMBERS = 8
_SHOWN_YEARS = 4
_STOPS = {
    "gap": "the gap closed",
    "budget": "too many orderings to list, so the rest were sampled",
    "samples": "a 95% interval",
}
_QUANTITIES = {
    "max_probability": "the probability of collapse",
    "max_path_probability": "the probability of the likeliest path",
    "max_diameter_to_thickness": "the largest diameter over thickness",
    "max_utilisation": "the highest utilisation",
    "max_displacement_m": "the intact structure's displacement in m",
}


def run(source: str, method: str, gap: float, samples: int | None, seed: int, *, as_json: bool) -> None:
    study = load_study(source)
    require_checkable(study)
    with progress_display() as progress:
        result = assess(study, method=method, gap=gap, samples=samples, seed=seed, progress=progress)
    checks = check_targets(study, result)
    if as_json:
        print_json(assessment_fields(study, result, checks))
        return
    say(study.title, "")
    print_summary(result, [("Mass", mass_text(study.mass_kg))])
    say("", *verdict_lines(checks))
    _print_paths(result)


def assessment_fields(study: Study, result: Assessment, checks: Sequence[Check]) -> dict[str, Any]:
    return asdict(result) | {
        "reliability_index": result.reliability_index,
        "mass_kg": study.mass_kg,
        "targets": target_fields(checks),
    }


def target_fields(checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [
        {"key": c.key, "limit": c.limit, "value": c.value, "verdict": c.verdict, "member": c.member}
        for c in checks
    ]


def print_summary(result: Assessment, more: Sequence[tuple[str, str]] = ()) -> None:
    index = result.reliability_index
    error = f"{result.standard_error:.1e} (one standard error; {result.method}, seed {result.seed})"
    rows = [
        (f"Probability of collapse in {result.years:g} years", f"{result.probability:.3e} ± {error}"),
        ("Bounds", f"{result.lower:.3e} to {result.upper:.3e} ({_STOPS[result.stopped_by]})"),
        ("Reliability index", "not finite" if index is None else f"{index:.2f}"),
        ("Probability that any member fails", f"{result.first_failure_probability:.3e}"),
    ]
    print_table("<<", [*rows, *more])


def verdict_lines(checks: Sequence[Check]) -> list[str]:
    lines = []
    for check in checks:
        where = f" (member {check.member})" if check.member else ""
        style = ".3e" if "probability" in check.key else ".4g"
        found = (
            f"{_QUANTITIES[check.key]} is {check.value:{style}}{where}, against a limit of {check.limit:g}"
        )
        if check.verdict == "undecided":
            reach = f"{max(check.low, 0):.3e} to {check.high:.3e}"
            lines.append(f"Too coarse to tell: {found}, but may be {reach}. Use more --samples.")
        else:
            lines.append(f"The target is {'met' if check.verdict == 'met' else 'NOT met'}: {found}.")
    return lines or ["The study sets no target. For a verdict, add max_probability under [design]."]


def _print_paths(result: Assessment) -> None:
    if not result.paths or not result.probability:
        say("", "No failure path was found.")
        return
    shown = result.paths[:_SHOWN_PATHS]
    rows = [
        (
            " → ".join(p.members),
            f"{p.probability:.2e}"
            if p.standard_error < 0.1 * p.probability
            else f"about {p.probability:.0e}",
            f"{p.probability / result.probability:.1%}",
            p.collapse,
        )
        for p in shown
    ]
    rest = result.probability - sum(path.probability for path in shown)
    if len(result.paths) > len(shown):
        rows.append(("all others", f"{rest:.2e}", f"{rest / result.probability:.1%}", ""))
    say("")
    print_table("<>><", [("Failure path", "Probability", "Share", "Why it collapses"), *rows])
    members = [f"{name} ({share:.0%})" for name, share in result.members.items() if share >= 0.005]
    # The early years rest on few particles, so only those that are resolved are shown.
    errors = zip(result.by_year, result.by_year_standard_error, strict=True)
    resolved = [(year, probability) for (year, probability), error in errors if error < 0.2 * probability]
    stride = math.ceil(len(resolved) / _SHOWN_YEARS) or 1
    years = [f"{probability:.1e} by year {year:g}" for year, probability in resolved[::-stride][::-1]]
    say("", f"Members in most of the risk: {', '.join(members[:_SHOWN_MEMBERS]) or 'none stands out'}")
    if years:
        say(f"Over time: {', '.join(years)}")
