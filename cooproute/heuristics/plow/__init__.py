"""The compiled search for plows. `model/plow_graph.py` defines its terms."""
