from cooproute.families.patrol.problem import PatrolProblem

from cooproute.io.files.source import Source
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import find_stop_table
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem


def read_patrol_problem(path, options):
    if (stops := find_stop_table(Source(path), placed=True)) is None:
        raise InputError(f"{path}: expected a table with the columns id, x and y")
    places = stop_places(stops, options.depot, "none", None)
    return PatrolProblem(NodeProblem(**places.keywords), options.stride or 1)
