"""The turns that OpenStreetMap's restrictions and barriers forbid."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from cooproute.io.maps.osm_chains import Segment
from cooproute.io.maps.osm_file import Extract, Restriction


class TurnRule(NamedTuple):
    """Forbids turning at `node` from the ways `before` onto `after`, or if `only`, onto others."""

    before: set[int]
    node: int
    after: set[int]
    only: bool


def rules_of(extract: Extract) -> list[TurnRule]:
    return [rule for restriction in extract.restrictions for rule in _rules(extract, restriction)]


def forbidden_turns(
    extract: Extract, rules: list[TurnRule], chains: list[list[Segment]]
) -> Iterator[tuple[int, int, int]]:
    # The segments that leave each junction, each with the junction at the far end of its chain.
    exits: dict[int, list[tuple[Segment, int]]] = defaultdict(list)
    for chain in chains:
        exits[chain[0].tail].append((chain[0], chain[-1].head))
        exits[chain[-1].head].append((chain[-1].reversed(), chain[0].tail))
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


def _rules(extract: Extract, restriction: Restriction) -> list[TurnRule]:
    ways, via, only = extract.ways, restriction.members["via"], restriction.only
    before, after = ({n for t, n in restriction.members[r] if t == "w"} for r in ("from", "to"))
    nodes, between = ([number for t, number in via if t == kind] for kind in "nw")
    needed = [before, *({way} for way in between), *([] if only else [after])]
    if before and after and not all(some & ways.keys() for some in needed):
        extract.caveats["turn restriction* on ways that are closed or not in the file, unused"] += 1
        return []
    rules = []
    if before and after and len(nodes) == 1 and not between:
        if all(nodes[0] in ways[way].nodes for way in (before | after) & ways.keys()):
            rules = [TurnRule(before, nodes[0], after, only)]
    elif before and after and between:
        rules = _via_way_rules(extract, [before, *({way} for way in between), after], only)
    if not rules:
        extract.caveats["turn restriction* whose members are missing or do not meet, ignored"] += 1
    return rules


def _via_way_rules(extract: Extract, path: list[set[int]], only: bool) -> list[TurnRule]:
    """Approximate a restriction via ways by rules at single junctions.

    This is stricter than the sign, since it also binds traffic that joins in between.
    """
    ends = [
        {node for way in some if way in extract.ways for node in _ends(extract.ways[way].nodes)}
        for some in path
    ]
    rules: list[TurnRule] = []
    for step in range(len(path) - 1):
        if not (shared := ends[step] & ends[step + 1] - {rule.node for rule in rules}):
            return []
        rules.append(TurnRule(path[step], min(shared), path[step + 1], only))
    extract.caveats["turn restriction* via a way, applied to all traffic on that way"] += 1
    return rules if only else rules[-1:]


def _ends(nodes: list[int]) -> list[int]:
    return nodes[:1] + nodes[-1:]
