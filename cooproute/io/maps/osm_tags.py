"""What OpenStreetMap's tags allow a motor car to do, by its wiki, OSRM and GraphHopper."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from cooproute.io.reading import is_earlier_reading
from cooproute.model.street import PATHS
from cooproute.model.street_fields import yes_or_no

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
_LIMITS = {"hgv", "maxheight", "maxweight", "maxwidth", "maxlength", "maxaxleload"}
_LIMITS |= {"maxheight:physical", "maxwidth:physical", "maxweightrating", "goods"}
_LIMITS |= {f"{key}:conditional" for key in _LIMITS}
_NO_LIMIT = {*_OPEN, "none", "default"}
_CONDITIONS = {f"{key}:conditional" for key in (*MODES, "access", "oneway")}
_ON_THE_GROUND = ("building_passage", "none", "null", "nan", "na", "n/a", "-", "unknown")
_SHUT = {
    *((key, "yes") for key in ("impassable", "proposed", "disused", "abandoned")),
    *((key, "impassable") for key in ("status", "smoothness")),
    ("service", "emergency_access"),
    ("route", "ferry"),
}
_SHUT_KEYS = {"construction", *(key for key, _ in _SHUT)}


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
    is_driven = required or is_chosen(highway, DRIVABLE) or _lets_cars_in(tags)
    if not is_driven or tags.get("area") == "yes" or _is_shut(tags):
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
    count_limits(tags, "way", caveats)
    return WayUse(forward, backward, required, highway in PATHS)


def count_limits(tags: Mapping[str, str], noun: str, caveats: Counter[str]) -> None:
    if not _CONDITIONS.isdisjoint(tags):
        caveats[f"{noun}* with rules for certain times, which are ignored"] += 1
    limits = (tags[key] for key in _LIMITS.intersection(tags))
    if tags.get("barrier") == "height_restrictor" or any(v not in _NO_LIMIT for v in limits):
        caveats[f"{noun}* with limits for lorries or on size or weight, which are ignored"] += 1


def _lets_cars_in(tags: Mapping[str, str]) -> bool:
    if tags.get("highway") not in OTHER_CLASSES:
        return False
    if is_earlier_reading():
        return _first(tags, MODES) in ("yes", "designated", "permissive")
    words = {word.strip() for word in (_first(tags, MODES) or "").split(";")}
    is_rough = tags.get("tracktype") in ("grade4", "grade5")
    return bool(words & _OPEN - {"unknown", "discouraged"}) and not is_rough


def _is_shut(tags: Mapping[str, str]) -> bool:
    """Say whether a way is no use to a car, whoever may drive there."""
    if _SHUT_KEYS.isdisjoint(tags) or is_earlier_reading():
        return False
    has_works = tags.get("construction", "no") not in ("no", "minor", "widening")
    return has_works or not _SHUT.isdisjoint(tags.items())


def forbids_halting(tags: Mapping[str, str]) -> bool:
    """Say whether a way is no place to serve a house from."""
    is_fast = tags.get("highway", "").startswith("motorway") or tags.get("motorroad") == "yes"
    return is_fast or any(says_yes(tags[key]) for key in ("tunnel", "bridge") if key in tags)


def says_yes(value: str | None) -> bool:
    """Read a tag such as bridge, whose values viaduct and the like mean yes."""
    word = (value or "no").casefold()
    return yes_or_no(word) is not False and word not in _ON_THE_GROUND


def blocks(tags: Mapping[str, str], *, on_path: bool) -> bool:
    """Say whether a node stops a car, or the machine that serves a path."""
    access, barrier = _access(tags, "", MODES), tags.get("barrier")
    # The tags of a crossing are for those who cross.
    is_for_others = on_path or tags.get("highway") == "crossing" or is_earlier_reading()
    if access is not None and barrier is not None:
        return access not in _OPEN
    if barrier is None:
        return access in _CLOSED - {"private", "permit"} and not is_for_others
    if tags.get("locked") == "yes" and not is_earlier_reading():
        return True
    if barrier == "kerb" and not is_for_others:
        return tags.get("kerb") not in ("lowered", "flush", "rolled", "no")
    return barrier not in _PASSABLE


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
