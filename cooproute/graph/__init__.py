"""Shortest paths, flows, cuts and Euler tours, which the searches and the bounds share.

- `dijkstra`: the heap and labels on which kernels build their own shortest-path searches.
- `shortest_paths`: whole distance tables, by Dial's buckets.
- `local_paths`: the nearest few targets of each source, and single paths.
- `min_cost_flow`, `flow_potentials`: a minimum-cost flow, and a dual bound on a small one.
- `min_cut`: connected components and minimum cuts.
- `euler`, `traversal`: Euler tours, and searches outside kernels. Only these do not import Numba.
"""
