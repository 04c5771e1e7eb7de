from cooproute.families.patrol.problem import PatrolProblem

from cooproute.io.files.source import Source
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import read_stops, table_of_stops
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem


def read_patrol_problem(path, options):
    if (table := table_of_stops(Source(path), placed=True)) is None:
        raise InputError(f"{path}: expected a table with the columns id, x and y")
    places = stop_places(read_stops(table), options.depot, "none", None)
    return PatrolProblem(NodeProblem(**places.keywords), options.stride or 1)
