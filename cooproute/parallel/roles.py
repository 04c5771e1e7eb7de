"""Assigns the ranks to searching, set covering and bounding (Groër 2008, 4.3.2)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import chain

from cooproute.model.errors import InputError

RANKS_PER_COVER = 8  # Groër's 128 workers are 112 heuristic and 16 set-covering ranks
BOUND_RANK_FROM = 15  # the number of workers from which one only computes the bound
PROOF_RANK_FROM = 4  # the same number, when a proof is asked for


class BoundDuty(Enum):
    """How much of its time a heuristic rank gives to the bound, until that is settled."""

    NEVER = "never"
    ADAPTIVE = "as it pays"
    MOSTLY = "mostly"
    ONLY = "only"


@dataclass(frozen=True)
class Role:
    searches: bool
    covers: bool
    # A group is the ranks that send their routes to one set-covering rank.
    group: int | None
    bounds: BoundDuty = BoundDuty.NEVER
    may_search: bool = False  # whether a set-covering rank may search once covering stalls

    @property
    def name(self) -> str:
        if self.bounds is BoundDuty.ONLY:
            return "bound"
        return "+".join(["heuristic"] * self.searches + ["setcover"] * self.covers)


def assign_roles(
    ranks: Sequence[int], setcover_ranks: int | None, hosts: Mapping[int, str] | None = None
) -> dict[int, Role]:
    """Assign the roles so that route files stay on their host where possible.

    `hosts` has the host of every rank, the master included. Without it, all ranks share one host.
    """
    count = len(ranks)
    if setcover_ranks is not None and setcover_ranks >= max(count, 2):
        raise InputError(
            f"{setcover_ranks} set-covering ranks would leave none of the {count} workers "
            "to search; ask for fewer"
        )
    if setcover_ranks == 0:
        return {rank: Role(True, False, None) for rank in ranks}
    hosts = hosts or dict.fromkeys(ranks, "")
    workers = defaultdict(list)
    for rank in ranks:
        workers[hosts[rank]].append(rank)
    sizes = Counter(hosts.values())
    large = [host for host in workers if sizes[host] >= RANKS_PER_COVER and len(workers) > 1]
    dedicated = min(count - 1, setcover_ranks or max(len(large), count // RANKS_PER_COVER))
    if not dedicated:  # no rank can be spared, so one does both
        last = max(reversed(workers.values()), key=len)[-1]
        return {rank: Role(True, rank == last, 0) for rank in ranks}
    shares = _apportion(dedicated, {host: len(own) for host, own in workers.items()}, large)
    groups: list[list[int]] = []  # the last rank of each group does the set covering
    for host, share in shares.items():
        own = workers.pop(host)
        groups += [
            [rank for index, rank in enumerate(own) if index * share // len(own) == part]
            for part in range(share)
        ]
    for rank in chain(*workers.values()):  # these are on hosts that have no set-covering rank
        min(groups, key=len).insert(0, rank)
    roles = {
        rank: Role(True, False, number)
        if rank != group[-1]
        else Role(False, True, number, may_search=setcover_ranks is None)
        for number, group in enumerate(groups)
        for rank in group
    }
    return {rank: roles[rank] for rank in ranks}


def _apportion(count: int, workers: Mapping[str, int], large: Sequence[str]) -> Counter[str]:
    """Share ranks among hosts by the Sainte-Laguë method, once each large host has one."""
    shares = Counter(sorted(large, key=lambda host: -workers[host])[:count])
    for _ in range(count - shares.total()):
        free = (host for host in workers if shares[host] < workers[host])
        shares[max(free, key=lambda host: workers[host] / (2 * shares[host] + 1))] += 1
    return shares


def assign_bound_rank(roles: Mapping[int, Role], *, prove: bool, routine: bool) -> dict[int, Role]:
    """Decide how much of the first heuristic rank's time goes to the lower bound."""
    first, *others = (rank for rank, role in roles.items() if role.searches)
    if others and len(roles) >= (PROOF_RANK_FROM if prove else BOUND_RANK_FROM):
        bounds = BoundDuty.ONLY
    else:
        bounds = BoundDuty.MOSTLY if prove else BoundDuty.ADAPTIVE if routine else BoundDuty.NEVER
    return {**roles, first: replace(roles[first], bounds=bounds)}
