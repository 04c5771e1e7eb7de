"""Small files of each benchmark format with rules. All legs along the axes are whole."""

NODES = "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n4 1 1\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 1\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 20 30\n3 0 10\n4 0 100\n"


def vrplib(kind, keys="", sections="", *, demands=DEMANDS, depots="1"):
    head = f"NAME : case\nTYPE : {kind}\nDIMENSION : 4\n{keys}"
    return f"{head}{NODES}{demands}{sections}DEPOT_SECTION\n{depots}\nEOF\n"


VRPTW = vrplib("VRPTW", "VEHICLES : 2\nCAPACITY : 10\nSERVICE_TIME : 2\n", WINDOWS)
HFVRP = vrplib(
    "HFVRP",
    "VEHICLES : 3\n",
    "CAPACITY_SECTION\n1 5\n2 10\n3 5\n"
    "VEHICLES_FIXED_COST_SECTION\n1 100\n2 700\n3 100\n"
    "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 200\n3 50\n",
)
SDVRPTW = vrplib(
    "SDVRPTW",
    "VEHICLES : 3\nCAPACITY : 10\nVEHICLES_MAX_DURATION : 15\n",
    WINDOWS + "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n2 4 2\n3 3 4\n",
)
MTVRPTWR = vrplib(
    "MTVRPTWR",
    "VEHICLES : 2\nCAPACITY : 6\n",
    WINDOWS + "RELEASE_TIME_SECTION\n1 0\n2 15\n3 0\n4 0\n"
    "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\nVEHICLES_MAX_RELOADS_SECTION\n1 1\n2 0\n",
)
TWO_DEPOTS = vrplib("CVRP", "CAPACITY : 10\n", demands=DEMANDS.replace("2 4", "2 0"), depots="1\n2")
VRPSPD = vrplib(
    "VRPSPD",
    "VEHICLES : 2\nCAPACITY : 10\nDISTANCE : 0\nSCALE : 1000\n",
    "PICKUP_AND_DELIVERY_SECTION\n1 0 0 999 0 0 0\n2 0 0 999 0 9 1\n3 0 0 999 0 1 9\n"
    "4 0 0 999 0 0 0\n",
    demands="",
)
SOLOMON = """case

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      3      0      4     20     30      2
    2      0      4      5      0     10      2
    3      1      1      1      0    100      2
"""
CORDEAU = """2 2 3 2
0 10
12 5
1 3 0 2 4 1 2 1 2
2 0 4 2 5 1 2 1 2
3 10 4 3 1 1 2 1 2
4 0 0 0 0 0 0
5 10 0 0 0 0 0
"""
CORDEAU_SITES = """7 1 2 2
0 10
0 5
0 0 0 0 0 0 0 0 100
1 3 0 2 4 1 1 1 20 30
2 0 4 2 5 1 2 1 2 0 10
"""
MCARPTIF = """NAME : case
NODES : 4
REQ_EDGES : 1
NOREQ_EDGES : 2
REQ_ARCS : 1
NOREQ_ARCS : 0
VEHICLES : 1
CAPACITY : 10
DUMPING_COST : 30
MAX_TRIP : 200
LIST_REQ_EDGES :
(0,-2) serv_cost 10 trav_cost 1 demand 6
LIST_NOREQ_EDGES :
(7,0) cost 4
(9,7) cost 8
LIST_REQ_ARCS :
(-2,7) serv_cost 20 trav_cost 2 demand 6
DEPOT : 0
DUMPING_SITES : 9,7
"""
DECODED = (
    "Route,ActivityID,ActivityType,CumTime|0,0,depot_start,0|0,4,collect,10|0,2,offload,42|"
    "0,3,collect,67|0,1,arrive_if,75|0,1,offload,105|0,0,depot_end,117"
)
ALL = [VRPTW, HFVRP, SDVRPTW, MTVRPTWR, TWO_DEPOTS, VRPSPD]
ALL += [SOLOMON, CORDEAU, CORDEAU_SITES, MCARPTIF]
