"""The time that B3 and crude Monte Carlo each need for a standard error of 1% on the tripod."""

import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

from failpath.models import assess, load_study
from failpath.reliability import Assessment, hazard

WANTED_ERROR = 0.01
REQUIRED_RATIO = 200
GAP = 0.15  # the error is what is compared, and the estimate is unbiased at any gap
STUDY = load_study("tripod")


def timed(method: str, samples: int, seed: int) -> tuple[float, Assessment]:
    hazard._one_table.cache_clear()  # each run pays for its own tables, as it does for its FEM
    start = time.perf_counter()
    result = assess(STUDY, method=method, samples=samples, gap=GAP, seed=seed)
    return time.perf_counter() - start, result


def main() -> None:
    _, first = timed("b3", 4096, 0)  # also loads the compiled kernel
    lives = int((1 - first.probability) / (first.probability * WANTED_ERROR**2))
    # B3's error is taken from the scatter over seeds, not from its own report.
    for particles in (384, 512, 640, 768, 1024, 1536, 2048):
        runs = [timed("b3", particles, seed) for seed in range(60)]
        probabilities = [result.probability for _, result in runs]
        scatter = np.std(probabilities, ddof=1) / np.mean(probabilities)
        if scatter <= WANTED_ERROR:
            break
    b3_seconds = np.mean([seconds for seconds, _ in runs])
    crude_seconds, crude = timed("monte-carlo", lives, 0)
    error = crude.standard_error / crude.probability
    print(f"B3, {particles} particles: {np.mean(probabilities):.3e}, error {scatter:.2%}, {b3_seconds:.3f} s")
    print(f"Monte Carlo, {lives:,} lives: {crude.probability:.3e}, error {error:.2%}, {crude_seconds:.1f} s")
    ratio = crude_seconds / b3_seconds
    print(f"B3 is {ratio:.0f} times as fast")
    sys.exit(int(ratio < REQUIRED_RATIO or scatter > WANTED_ERROR))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
