"""A family that has nothing to do with routes: make a number as small as possible."""

import os
import signal

import numpy as np

from cooproute.parallel.protocol import Candidate, Outcome


def number(value):
    return Candidate(float(value), int(value), np.array([value], np.uint32))


class Countdown:
    explorers = ("idle",)
    annealer = covering = decomposition = bounding = None

    def __init__(self, fault=None):
        self.heuristics = {"idle": 1.0, "count": 0.1}
        self.fault = fault

    def searcher(self, rng):
        return self

    def start(self, budget):
        return Outcome([number(1000)])

    def improve(self, heuristic, solution, part, budget):
        if self.fault == "raise":
            raise ZeroDivisionError("out of numbers")
        if self.fault == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        budget.batch(10**9)
        return Outcome([number(solution.cost - 1)] if heuristic == "count" else [])
