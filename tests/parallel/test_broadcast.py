import os
import socket
from dataclasses import replace

import numpy as np
import pytest

from cooproute.model.shareable import empty_table
from cooproute.parallel.master.broadcast import FamilyBroadcast
from cooproute.parallel.shared_arrays import deserialize, for_sending, serialize

FAMILY = {
    "matrix": np.arange(100_001.0),
    "small": np.arange(3),
    "other": np.ones((301, 301), "u4").T,
}


def same(family):
    return all(np.array_equal(family[name], FAMILY[name]) for name in FAMILY)


def copies(broadcast):
    return {
        rank: getattr(payload, "arrays", None) is not None for rank, payload in broadcast.sendable()
    }


@pytest.mark.parametrize("can_share", [True, False])
def test_a_payload_arrives_whole_and_writable(monkeypatch, can_share):
    if not can_share:
        monkeypatch.delattr(os, "memfd_create", raising=False)
    payload, shared = serialize(FAMILY)
    family, _ = deserialize(for_sending(payload, shared, shared.address))
    assert same(family)
    family["matrix"][0] = 5
    assert same(deserialize(for_sending(payload, shared, shared.address))[0])
    assert len(payload.pickled) < 1000


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
def test_a_large_table_is_shipped_where_it_lies_and_leaves_no_file_open():
    open_files = len(os.listdir("/proc/self/fd"))
    table = empty_table(1501, 1499)
    table[:] = np.arange(1499)
    packed = [serialize(FAMILY | {"table": each}) for each in (table[1:], table, table)]
    table[-1, -1] = -1  # only one that was not copied sees this
    families = [
        deserialize(for_sending(payload, shared, shared.address))[0] for payload, shared in packed
    ]
    assert [family["table"][-1, -1] for family in families] == [1498, -1, 1498]
    assert all(map(same, families))
    assert np.array_equal(families[1]["table"], table)
    for index in range(3):
        packed[index][1].close()
    del table, packed, families
    assert len(os.listdir("/proc/self/fd")) <= open_files


def test_an_address_that_names_something_else_is_not_used():
    (payload, shared), (_, another) = serialize(FAMILY), serialize(FAMILY)
    for address in (another.address or "/none", "/proc/self/fd/1", "/none"):
        with pytest.raises(OSError, match=address):
            deserialize(replace(for_sending(payload, shared, address)))


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
def test_each_host_gets_one_copy_and_few_travel_at_once():
    hosts = {0: None, 1: socket.gethostname(), 2: "a", 3: "a", 4: "b", 5: "b", 6: "c"}
    broadcast = FamilyBroadcast(FAMILY, hosts)
    assert copies(broadcast) == {0: False, 1: False, 2: True, 4: True}
    broadcast.note_ready(2, "/proc/2/fd/9")
    assert copies(broadcast) == {3: False, 6: True}
    broadcast.note_ready(4, None)  # that host cannot share
    broadcast.resend(3, copy=True)
    assert copies(broadcast) == {3: True}
    broadcast.note_ready(6, None)
    assert copies(broadcast) == {5: True}
