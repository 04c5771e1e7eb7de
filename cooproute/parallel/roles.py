"""Which rank does what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from cooproute.model.errors import InputError

RANKS_PER_COVER = 8  # 128 workers are 112 heuristic and 16 set-covering ranks
BOUND_RANK_FROM = 15  # workers, which are 16 ranks
PROOF_RANK_FROM = 4  # workers, when a proof is asked for


class Bounds(Enum):
    """How much of its time a heuristic rank gives to the bound, until that is settled."""

    NEVER = "never"
    AS_IT_PAYS = "as it pays"
    MOSTLY = "mostly"
    ONLY = "only"


@dataclass(frozen=True)
class Role:
    searches: bool
    covers: bool
    group: int | None  # the ranks of a group share a folder of route files, which one reads
    bounds: Bounds = Bounds.NEVER
    lends: bool = False  # whether a rank that only covers may search where that pays better

    @property
    def name(self) -> str:
        if self.bounds is Bounds.ONLY:
            return "bound"
        return "+".join(["heuristic"] * self.searches + ["setcover"] * self.covers)


def assign_roles(ranks: Sequence[int], setcover_ranks: int | None) -> dict[int, Role]:
    """Share the work out. Where no rank can be spared for set covering, the last one does both."""
    count = len(ranks)
    if setcover_ranks is not None and setcover_ranks >= max(count, 2):
        raise InputError(
            f"{setcover_ranks} set-covering ranks would leave none of the {count} workers "
            "to search; ask for fewer"
        )
    if setcover_ranks == 0:
        return {rank: Role(True, False, None) for rank in ranks}
    dedicated = min(count - 1, setcover_ranks or count // RANKS_PER_COVER)
    if not dedicated:
        return {rank: Role(True, rank == ranks[-1], 0) for rank in ranks}
    # Consecutive ranks tend to share a node, so a group is a run of them.
    groups = [index * dedicated // count for index in range(count)]
    last_of_group = [a != b for a, b in zip(groups, [*groups[1:], None], strict=True)]
    return {
        rank: Role(not covers, covers, group, lends=covers and setcover_ranks is None)
        for rank, group, covers in zip(ranks, groups, last_of_group, strict=True)
    }


def with_bounder(roles: Mapping[int, Role], *, prove: bool, routine: bool) -> dict[int, Role]:
    """Give the bound to the first heuristic rank, if anyone."""
    first, *others = (rank for rank, role in roles.items() if role.searches)
    if others and len(roles) >= (PROOF_RANK_FROM if prove else BOUND_RANK_FROM):
        bounds = Bounds.ONLY
    else:
        bounds = Bounds.MOSTLY if prove else Bounds.AS_IT_PAYS if routine else Bounds.NEVER
    return {**roles, first: replace(roles[first], bounds=bounds)}
