"""Roles on several hosts."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cooproute.parallel.roles import assign_bound_rank, assign_roles
from tests.cluster.testbed import block, cyclic


def placed(placement, asked=None):
    hosts = dict(enumerate(map(str, placement)))
    return hosts, assign_roles(range(1, len(hosts)), asked, hosts)


def abroad(hosts, roles):
    """Give the ranks whose set-covering rank is on another host."""
    homes = {role.group: hosts[rank] for rank, role in roles.items() if role.covers}
    return [rank for rank, role in roles.items() if homes[role.group] != hosts[rank]]


@pytest.mark.parametrize("place", [block, cyclic])
@pytest.mark.parametrize(
    ("sizes", "asked", "covering", "by_message"),
    [
        ([9, 8, 8], None, [1, 1, 1], 0),
        ([8, 8, 8], None, [1, 1, 1], 0),
        ([32, 32, 32, 32, 1], None, [4, 4, 4, 4, 0], 1),
        ([16, 7], None, [1, 1], 0),
        ([61, 2, 2], None, [8, 0, 0], 4),
        ([1, 8], None, [0, 1], 0),
        ([4, 4, 4], 3, [1, 1, 1], 0),
        ([8, 9, 8], 1, [0, 1, 0], 15),
        ([2, 4, 1], None, [0, 1, 0], 2),
    ],
)
def test_covering_ranks_by_host(place, sizes, asked, covering, by_message):
    hosts, roles = placed(place(sizes), asked)
    found = Counter(hosts[rank] for rank, role in roles.items() if role.covers)
    assert [found[str(host)] for host in range(len(sizes))] == covering
    assert len(abroad(hosts, roles)) == by_message


@given(st.lists(st.integers(1, 40), min_size=2, max_size=6), st.randoms(), st.booleans())
def test_any_placement_keeps_routes_on_the_hosts_that_cover(sizes, random, asks):
    random.shuffle(placement := block(sizes))
    asked = random.randint(1, sum(sizes) - 2) if asks and sum(sizes) > 2 else None
    hosts, roles = placed(placement, asked)
    covering = [rank for rank, role in roles.items() if role.covers]
    served = {hosts[rank] for rank in covering}
    assert list(roles) == list(range(1, sum(sizes)))
    assert sorted(roles[rank].group for rank in covering) == list(range(len(covering)))
    assert not served & {hosts[rank] for rank in abroad(hosts, roles)}
    assert any(role.searches for role in roles.values())
    if asked:
        assert len(covering) == asked
    else:
        assert served >= {str(host) for host, size in enumerate(sizes) if size >= 8}


def test_one_host_has_groups_of_eight_consecutive_ranks():
    roles = assign_bound_rank(placed([0] * 129)[1], prove=False, routine=False)
    names = Counter(role.name for role in roles.values())
    assert names == {"heuristic": 111, "setcover": 16, "bound": 1}
    assert [(role.group, role.covers) for role in roles.values()] == [
        (index // 8, index % 8 == 7) for index in range(128)
    ]
    assert all(role.searches for role in placed([0] * 8)[1].values())
