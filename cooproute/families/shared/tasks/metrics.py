"""The search's distance functions, those of TSPLIB among them. The checker has its own."""

import numpy as np

from cooproute.heuristics.route import costs
from cooproute.heuristics.route.costs import Points
from cooproute.heuristics.route.neighbours import tabulate
from cooproute.model.arrays import Floats, Ids
from cooproute.model.nodes import NodeProblem

_NORMS = {"euclidean": costs.EUCLIDEAN, "manhattan": costs.MANHATTAN, "maximum": costs.MAXIMUM}
_ROUNDINGS = {"none": costs.UNROUNDED, "nearest": costs.NEAREST, "down": costs.DOWN, "up": costs.UP}


def travel_costs(problem: NodeProblem, nodes: Ids) -> Floats | Points:
    """Give the costs between some nodes: as points if kernels can compute them, or as a matrix."""
    if problem.distances is not None:
        return problem.distances[np.ix_(nodes, nodes)]
    assert problem.coordinates is not None
    points, rounding = problem.coordinates[nodes], _ROUNDINGS[problem.rounding]
    scale = 10.0**problem.decimals
    if problem.metric in _NORMS:
        xyz = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        return Points(np.ascontiguousarray(xyz), _NORMS[problem.metric], rounding, scale)
    if problem.metric == "great_circle":
        lon, lat = np.radians(points).T
        unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return Points(unit * costs.DIAMETER / 2, costs.GREAT_CIRCLE, rounding, scale)
    if problem.metric == "geo":
        degrees = np.trunc(points)
        points = 3.141592 * (degrees + 5 * (points - degrees) / 3) / 180
    elif problem.metric == "geom":
        points = np.radians(points)
    exact = np.array([_from_one(problem.metric, point, points) for point in points])
    on_a_sphere = problem.metric in ("geo", "geom") and rounding == costs.UP
    matrix = (
        (np.floor(exact * scale) + 1) / scale
        if on_a_sphere
        else costs.rounded(exact, rounding, scale)
    )
    np.fill_diagonal(matrix, 0)
    return matrix


def travel_matrix(problem: NodeProblem, nodes: Ids) -> Floats:
    travel = travel_costs(problem, nodes)
    everyone = np.arange(len(nodes), dtype=np.uint32)
    return tabulate(travel, everyone) if isinstance(travel, Points) else travel


def _from_one(metric: str, point: Floats, points: Floats) -> Floats:
    """Give the unrounded distances from one point to all."""
    gaps = np.abs(points - point)
    if metric == "att":
        return np.asarray(np.sqrt((gaps * gaps).sum(axis=1) / 10))
    if metric.startswith("xray"):
        gaps[:, 0] = np.minimum(gaps[:, 0], np.abs(gaps[:, 0] - 360))
        speeds = 1.0 if metric == "xray1" else np.array([1.25, 1.5, 1.15])
        return np.asarray(100 * (gaps / speeds).max(axis=1))
    halves = np.sin(gaps / 2) ** 2
    haversine = halves[:, 0] + np.cos(point[0]) * np.cos(points[:, 0]) * halves[:, 1]
    radius = 6378.388 if metric == "geo" else 6378388.0
    return np.asarray(radius * (2 * np.arcsin(np.sqrt(haversine.clip(0, 1)))))
