"""Verdicts on a random search that do not rest on one seed or on the machine's speed."""

import math

import pytest

import cooproute

MIN_HITS, MAX_SEEDS = 3, 8
MAX_TRIES = 6


def assert_usually(holds):
    """Require `holds(seed)` for three seeds of eight, and stop at the third.

    What holds for nine seeds in ten fails this once in 40,000 times.
    """
    hits, misses = [], []
    for seed in range(1, MAX_SEEDS + 1):
        (hits if holds(seed) else misses).append(seed)
        if len(hits) == MIN_HITS:
            return
    pytest.fail(f"it held for the seeds {hits}, and not for {misses}")


def assert_usually_reaches(goal, problem, **options):
    """Require a cost of `goal` or less. Give the results, for what must hold in all of them."""
    results, target = [], goal + 1e-9

    def reaches(seed):
        results.append(cooproute.solve(problem, workers=1, seed=seed, target=target, **options))
        return cost_of(results[-1]) <= target

    assert_usually(reaches)
    return results


def assert_optima(cases, *, iterations, first_time=0.9, stop_there=True, **options):
    """Solve `cases`, which maps a name to a problem and its optimum, and give the optimal results.

    Every optimum must be reached with some seed, and the share `first_time` with the first.
    """
    results, missed = {}, set()
    for number, (name, (problem, optimum)) in enumerate(cases.items()):
        target = optimum + 1e-9 if stop_there and optimum < math.inf else None
        for attempt in range(MAX_TRIES):
            seed, steps = number * MAX_TRIES + attempt, iterations * (1 + attempt)
            results[name] = cooproute.solve(
                problem, workers=1, seed=seed, iterations=steps, target=target, **options
            )
            if (cost := cost_of(results[name])) == pytest.approx(optimum):
                break
            assert cost > optimum, name
            missed.add(name)
        else:
            pytest.fail(f"no seed gave problem {name} its optimum {optimum}; the last gave {cost}")
    feasible = sum(optimum < math.inf for _, optimum in cases.values())
    assert feasible > len(cases) / 3
    assert len(missed) <= (1 - first_time) * feasible, missed
    return results


def long_enough(run, shows):
    """Give the first of `run(1)`, `run(4)`, ... that `shows` what is waited for.

    Ranks share a run's steps, so they may all be spent before a slow rank has reported.
    """
    for factor in (1, 4, 16, 64):
        if shows(outcome := run(factor)):
            return outcome
    pytest.fail(f"even the longest run gave only {outcome}")


def annealed(problem, iterations, **options):
    """Give the result of a run in which the ALNS has improved on the constructions."""

    def run(factor):
        return cooproute.solve(problem, iterations=iterations * factor, seed=1, **options)

    return long_enough(run, lambda result: "alns" in result.found_by)


def cost_of(result):
    return math.inf if result.cost is None else result.cost
