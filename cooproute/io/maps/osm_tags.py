"""What OpenStreetMap's tags allow a motor car to do, according to its wiki."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from cooproute.model.street import PATHS

ATTRIBUTION = "© OpenStreetMap contributors, ODbL (openstreetmap.org/copyright)"

SERVED = ("primary", "secondary", "tertiary", "unclassified", "residential", "living_street")
DRIVABLE = ("motorway", "trunk", *SERVED, "service", "road")
# Classes that are driven only if they are asked for, or if their tags let cars in.
OTHER_CLASSES = ("track", "busway", "bus_guideway", *PATHS)
MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first

_OPEN = {
    *("yes", "designated", "permissive", "official", "public", "unknown"),
    *("destination", "delivery", "customers", "discouraged", "service", "residents"),
}
_CLOSED = {
    *("no", "private", "agricultural", "forestry", "permit", "emergency", "military"),
    *("psv", "bus", "taxi", "restricted", "use_sidepath"),
}
_ONEWAY = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
}
_PASSABLE = {
    *("no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "kerb"),
    *("cattle_grid", "toll_booth", "border_control", "height_restrictor", "sally_port", "arch"),
}
_LIMITS = ("hgv", "maxheight", "maxweight", "maxwidth", "maxlength", "maxaxleload")


class WayUse(NamedTuple):
    """The directions in which a way may be driven, and whether it is served or is a path."""

    forward: bool
    backward: bool
    required: bool
    path: bool

    def reversed(self) -> "WayUse":
        return self._replace(forward=self.backward, backward=self.forward)


def is_chosen(highway: str, roads: Collection[str]) -> bool:
    """Say whether a class is among `roads`. Each class includes its slip roads."""
    return highway in roads or highway.removesuffix("_link") in roads


def use_of(tags: Mapping[str, str], roads: Collection[str], caveats: Counter[str]) -> WayUse | None:
    """Say how a way may be driven, if at all. What is not honoured is counted in `caveats`."""
    highway = tags.get("highway", "")
    required = is_chosen(highway, roads)
    let_in = highway in OTHER_CLASSES and _first(tags, MODES) in ("yes", "designated", "permissive")
    if not (required or let_in or is_chosen(highway, DRIVABLE)) or tags.get("area") == "yes":
        return None
    implied = highway.startswith("motorway") or tags.get("junction") in ("roundabout", "circular")
    oneway = _first(tags, [*(f"oneway:{mode}" for mode in MODES), "oneway"])
    if (directions := _ONEWAY.get(oneway or ("yes" if implied else "no"))) is None:
        caveats[f"way* with oneway={oneway}, left out"] += 1
        return None
    # A path that is to be served has a suitable machine, to which bans on cars do not apply.
    modes = () if required and highway in PATHS else MODES
    access = [_access(tags, f":{direction}", modes) for direction in ("forward", "backward")]
    for value in {*access} - {None, *_OPEN, *_CLOSED}:
        caveats[f"way* with the unknown access {value}, left out"] += 1
    forward, backward = (
        way and (a is None or a in _OPEN) for way, a in zip(directions, access, strict=True)
    )
    if not (forward or backward):
        return None
    if any(f"{key}:conditional" in tags for key in (*MODES, "access", "oneway")):
        caveats["way* with rules for certain times, which are ignored"] += 1
    if any(tags.get(key, "yes") not in (*_OPEN, "none", "default") for key in _LIMITS):
        caveats["way* with limits for lorries or on size or weight, which are ignored"] += 1
    return WayUse(forward, backward, required, highway in PATHS)


def blocks(tags: Mapping[str, str]) -> bool:
    """Say whether a barrier stops a car."""
    access = _access(tags, "", MODES)
    return tags["barrier"] not in _PASSABLE if access is None else access not in _OPEN


def restriction_of(tags: Mapping[str, str], caveats: Counter[str]) -> str | None:
    """Give `no` or `only` for a turn restriction that binds a car."""
    if not {word.strip() for word in tags.get("except", "").split(";")}.isdisjoint(MODES):
        return None
    keys = [*(f"restriction:{mode}" for mode in MODES), "restriction"]
    if tags["type"] not in keys or not (
        value := _first(tags, keys) or _first(tags, [f"{key}:conditional" for key in keys])
    ):
        if "hgv" in tags["type"] or "restriction:hgv" in tags:
            caveats["turn restriction* for lorries only, ignored"] += 1
        elif not any(key.startswith("restriction:") for key in (*tags, tags["type"])):
            caveats["turn restriction* of no stated kind, ignored"] += 1
        return None
    if value.endswith("_on_red"):  # the turn itself is allowed
        return None
    if (kind := value.partition("_")[0]) not in ("no", "only"):
        caveats["turn restriction* of an unknown kind, ignored"] += 1
        return None
    if any(key.endswith(":conditional") or key in ("time", "hour_on", "day_on") for key in tags):
        caveats["turn restriction* for certain times, applied at all times"] += 1
    return kind


def _access(tags: Mapping[str, str], direction: str, modes: Collection[str]) -> str | None:
    value = _first(tags, [key + end for key in (*modes, "access") for end in (direction, "")])
    words = [word.strip() for word in value.split(";")] if value else [None]
    return next((word for word in words if word in _OPEN), words[0])


def _first(tags: Mapping[str, str], keys: Collection[str]) -> str | None:
    return next((tags[key].strip().lower() for key in keys if key in tags), None)
