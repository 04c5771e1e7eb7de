"""A snow plan as the pool and `run.h5` hold it: which vehicle starts which action when."""

import numpy as np

from cooproute.families.snow.data import SnowData
from cooproute.families.snow.objective import Terms
from cooproute.model.arrays import Floats, Ids, Indices, Records

ENTRY = np.dtype([("start", "<f8"), ("action", "<u4"), ("vehicle", "<u4")], align=True)


def plan_of(vehicles: Indices, actions: Indices, starts: Floats) -> Records:
    plan = np.zeros(len(actions), ENTRY)
    plan["vehicle"], plan["action"], plan["start"] = vehicles, actions, starts
    return plan


def encoded(plan: Records) -> Ids:
    return plan[np.lexsort((plan["start"], plan["vehicle"]))].view("<u4")


def decoded(code: Ids) -> Records:
    return np.ascontiguousarray(code, "<u4").view(ENTRY)


def durations_of(data: SnowData, plan: Records) -> Floats:
    times = np.c_[data.duration, data.roads.driving]
    return np.asarray(times[data.kind[plan["vehicle"]], plan["action"]])


def terms_of(data: SnowData, plan: Records) -> Terms:
    """Evaluate each term of the objective."""
    durations, actions = durations_of(data, plan), plan["action"].astype(np.intp)
    ends, works = plan["start"] + durations, actions < len(data.place)
    back, driven = np.zeros(len(data.kind)), np.zeros(len(data.link_weight))
    np.maximum.at(back, plan["vehicle"], ends)
    np.maximum.at(driven, (actions[~works] - len(data.place)) >> 1, ends[~works])
    return Terms(
        finish=float(back.max()),
        tasks=float(data.task_weight[actions[works]] @ ends[works]),
        vehicles=float(data.vehicle_weight @ back),
        links=float(data.link_weight @ driven),
        deadheading=float(durations[~works].sum()),
    )
