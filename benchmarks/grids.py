"""Synthetic cities for sweeping, of the sizes in section 2.6 of Dussault (2012).

He gives the nodes, the edges and the share of one-way streets, but not his generator. This one
adds and removes streets until the counts vary as his do.
"""

import numpy as np

from cooproute import Street, SweepProblem

# His four states of a street, as sides and parking, with the shares that we give them.
STATES = {
    ("none", "any"): 0.15,
    ("right", "any"): 0.15,
    ("both", "one-side"): 0.5,
    ("both", "any"): 0.2,
}


def generated(seed: int, side: int, oneway: float, *, all_signed: bool = False) -> SweepProblem:
    """Draw grids until every street can be reached."""
    rng, nodes = np.random.default_rng([seed, side]), np.arange(side * side).reshape(side, side)
    rows, columns, diagonals = (
        np.c_[a.ravel(), b.ravel()]
        for a, b in (
            (nodes[:, :-1], nodes[:, 1:]),
            (nodes[:-1], nodes[1:]),
            (nodes[:-1, :-1], nodes[1:, 1:]),
        )
    )
    while True:
        ends = np.r_[rows, columns][rng.random(2 * len(rows)) < 0.93]
        ends = rng.permuted(np.r_[ends, diagonals[rng.random(len(diagonals)) < 0.2]], axis=1)
        costs, one_way = rng.integers(20, 181, len(ends)), rng.random(len(ends)) < oneway
        states = rng.choice(len(STATES), len(ends), p=[*STATES.values()])
        sides, parking = zip(*([*STATES][2 if all_signed else s] for s in states), strict=True)
        if len(np.unique(ends)) < nodes.size:
            continue
        problem = SweepProblem(
            [
                Street(a, b, cost, oneway=single)
                for (a, b), cost, single in zip(
                    ends.tolist(), costs.tolist(), one_way.tolist(), strict=True
                )
            ],
            depot=0,
            sides=sides,
            parking=parking,
            positions={node: divmod(node, side) for node in range(nodes.size)},
            name=f"grid-{nodes.size}-{oneway:.0%}-{seed}",
        )
        if not problem._unreachable():
            return problem
