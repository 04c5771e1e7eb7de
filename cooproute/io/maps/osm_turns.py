"""The turns that OpenStreetMap's restrictions and barriers forbid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from cooproute.io.maps.osm_chains import Segment
from cooproute.io.maps.osm_file import Extract, Restriction
from cooproute.io.reading import is_earlier_reading

# The segments that leave each junction, each with the junction at the far end of its chain.
Exits: TypeAlias = dict[int, list[tuple[Segment, int]]]


class TurnRule(NamedTuple):
    """Forbids turning at `node` from the ways `before` onto `after`, or if `only`, onto others."""

    before: set[int]
    node: int
    after: set[int]
    only: bool


class PathRule(NamedTuple):
    """Forbids going from `before` along `nodes` onto `after`, or if `only`, any other way."""

    before: set[int]
    nodes: list[int]
    after: set[int]
    only: bool


def rules_of(extract: Extract) -> tuple[list[TurnRule], list[PathRule]]:
    rules = [rule for restriction in extract.restrictions for rule in _rules(extract, restriction)]
    paths = [rule for rule in rules if isinstance(rule, PathRule)]
    return [rule for rule in rules if isinstance(rule, TurnRule)], paths


def exits_of(chains: list[list[Segment]]) -> Exits:
    exits: Exits = defaultdict(list)
    for chain in chains:
        exits[chain[0].tail].append((chain[0], chain[-1].head))
        exits[chain[-1].head].append((chain[-1].reversed(), chain[0].tail))
    return exits


def banned_paths(rules: list[PathRule], exits: Exits) -> Iterator[tuple[int, ...]]:
    """Give the sequences of junctions that restrictions via ways forbid."""
    for rule in rules:
        via = [node for node in rule.nodes if exits.get(node)]
        starts = (
            a for back, a in exits[rule.nodes[0]] if back.way in rule.before and back.use.backward
        )
        ends = [b for onward, b in exits[rule.nodes[-1]] if onward.way in rule.after]
        for a in starts:
            if not rule.only:
                yield from ((a, *via, b) for b in ends)
                continue
            for step, node in enumerate(via, 1):
                others = {b for _, b in exits[node]} - {*(via[step : step + 1] or ends)}
                yield from ((a, *via[:step], b) for b in sorted(others))


def forbidden_turns(
    extract: Extract, rules: list[TurnRule], exits: Exits
) -> Iterator[tuple[int, int, int]]:
    for rule in rules:
        for (back, a), (onward, b) in product(exits[rule.node], repeat=2):
            if back.way in rule.before and back.use.backward and onward.use.forward:
                # A rule from a way onto itself means a U-turn, even if the way continues. But an
                # `only` rule on a way that continues means going straight on.
                named = onward.way in rule.after and (onward.way != back.way or a == b)
                goes_on = rule.only and onward.way == back.way and onward.way in rule.after
                if goes_on and sum(step.way == back.way for step, _ in exits[rule.node]) > 1:
                    named = a != b
                if named != rule.only:
                    yield a, rule.node, b
    for node in sorted(extract.barriers):
        yield from ((a, node, b) for (_, a), (_, b) in product(exits[node], repeat=2) if a != b)


def _rules(extract: Extract, restriction: Restriction) -> Sequence[TurnRule | PathRule]:
    ways, via, only = extract.ways, restriction.members["via"], restriction.only
    before, after = ({n for t, n in restriction.members[r] if t == "w"} for r in ("from", "to"))
    nodes, between = ([number for t, number in via if t == kind] for kind in "nw")
    # A sign that sends all traffic beyond the file's border still holds.
    leads_out = is_earlier_reading() or not any(w in ways or w in extract.unused for w in after)
    needed = [
        before,
        *({way} for way in between),
        *([] if only and leads_out else [after]),
    ]
    if before and after and not all(some & ways.keys() for some in needed):
        extract.caveats["turn restriction* on ways that are closed or not in the file, unused"] += 1
        return []
    rules: Sequence[TurnRule | PathRule] = []
    if before and after and len(nodes) == 1 and not between:
        if all(nodes[0] in ways[way].nodes for way in (before | after) & ways.keys()):
            rules = [TurnRule(before, nodes[0], after, only)]
    elif before and after and between and is_earlier_reading():
        rules = _earlier_rules(extract, [before, *({way} for way in between), after], only)
    elif before and after and between:
        rules = [
            PathRule(before, way, after, only) for way in _paths(extract, before, between, after)
        ]
    last = [rule.node if isinstance(rule, TurnRule) else rule.nodes[-1] for rule in rules]
    if only and rules and not (leads_out or _leads_on(extract, last, after)):
        extract.caveats["turn restriction* that would allow only a wrong way, ignored"] += 1
        return []
    if not rules:
        extract.caveats["turn restriction* whose members are missing or do not meet, ignored"] += 1
    return rules


def _leads_on(extract: Extract, nodes: list[int], ways: set[int]) -> bool:
    return any(
        (way.use.forward and node in way.nodes[:-1]) or (way.use.backward and node in way.nodes[1:])
        for way in (extract.ways[number] for number in ways & extract.ways.keys())
        for node in nodes
    )


def _paths(extract: Extract, before: set[int], via: list[int], after: set[int]) -> list[list[int]]:
    """Give the nodes along the via ways, which may be listed in any order and direction."""
    first, last = (
        {node for way in some & extract.ways.keys() for node in extract.ways[way].nodes}
        for some in (before, after)
    )
    paths, ways = [], [extract.ways[way].nodes for way in dict.fromkeys(via)]
    for start in sorted(first.intersection(end for way in ways for end in _ends(way))):
        path, left = [start], ways[:]
        while way := next((way for way in left if path[-1] in _ends(way)), None):
            path += way[1:] if way[0] == path[-1] else way[-2::-1]
            left.remove(way)
        if (
            not left
            and len(path) > 1
            and (path[-1] in last or not last)
            and extract.points.keys() >= {*path}
        ):
            paths.append(path)
    return paths


def _earlier_rules(extract: Extract, path: list[set[int]], only: bool) -> list[TurnRule]:
    """Earlier readings bound all the traffic on the via ways, by rules at single junctions."""
    ends = [
        {node for way in some if way in extract.ways for node in _ends(extract.ways[way].nodes)}
        for some in path
    ]
    rules: list[TurnRule] = []
    for step in range(len(path) - 1):
        if not (shared := ends[step] & ends[step + 1] - {rule.node for rule in rules}):
            return []
        rules.append(TurnRule(path[step], min(shared), path[step + 1], only))
    return rules if only else rules[-1:]


def _ends(nodes: list[int]) -> list[int]:
    return nodes[:1] + nodes[-1:]
