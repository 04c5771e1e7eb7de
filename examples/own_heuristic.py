"""A heuristic of one's own, on the ranks beside the built-in search.

python examples/own_heuristic.py
mpirun -n 4 cooproute solve examples/bakery.vrp --heuristics alns,examples/own_heuristic.py:shake
"""

from pathlib import Path

import cooproute
from cooproute.toolkit import Rules

BEST = Rules(choose="best")


def shake(solution, job):
    """Eject a neighbourhood, inject it again, tidy up, and go on from there if it is no worse."""
    left_out = set(solution.unserved)  # where tasks are optional
    tasks = [task for task in solution.tasks if task not in left_out]
    while tasks and not job.over():
        trial = solution.copy()
        ejected = trial.eject_neighbourhood(tasks[job.rng.integers(len(tasks))], size=10)
        if trial.inject(*ejected, in_order=True):
            continue  # some fitted nowhere
        for task in ejected:
            trial.search("two-opt", task, BEST)
        if trial.cost <= solution.cost:
            solution = trial
            yield solution


if __name__ == "__main__":
    problem = cooproute.read(Path(__file__).with_name("bakery.vrp"))
    result = cooproute.solve(problem, heuristics=[shake], time_limit=5)
    print(result.cost, result.found_by)
