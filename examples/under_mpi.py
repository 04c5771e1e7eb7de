"""Solve inside an MPI program: mpirun -n 4 python examples/under_mpi.py"""

from pathlib import Path

from mpi4py import MPI

import cooproute

comm = MPI.COMM_WORLD
problem = cooproute.read(Path(__file__).with_name("bakery.vrp")) if comm.rank == 0 else None
result = cooproute.solve(problem, comm=comm, time_limit=3)
if comm.rank == 0:
    print(f"{result.status}, cost {result.cost:.0f}, found by {result.found_by}")
