import os
import socket
from dataclasses import replace

import numpy as np
import pytest

from cooproute.model.shareable import empty_table
from cooproute.parallel.master.broadcast import FamilyBroadcast
from cooproute.parallel.shared_arrays import addressed, pack, unpack

FAMILY = {
    "matrix": np.arange(100_001.0),
    "small": np.arange(3),
    "other": np.ones((301, 301), "u4").T,
}


def same(family):
    return all(np.array_equal(family[name], FAMILY[name]) for name in FAMILY)


def copies(supply):
    return {rank: getattr(parcel, "bulk", None) is not None for rank, parcel in supply.deliveries()}


@pytest.mark.parametrize("can_share", [True, False])
def test_a_parcel_arrives_whole_and_writable(monkeypatch, can_share):
    if not can_share:
        monkeypatch.delattr(os, "memfd_create", raising=False)
    parcel, shelf = pack(FAMILY)
    family, _ = unpack(addressed(parcel, shelf, shelf.address))
    assert same(family)
    family["matrix"][0] = 5
    assert same(unpack(addressed(parcel, shelf, shelf.address))[0])
    assert len(parcel.head) < 1000


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
def test_a_large_table_is_shipped_where_it_lies_and_leaves_no_file_open():
    open_files = len(os.listdir("/proc/self/fd"))
    table = empty_table(1501, 1499)
    table[:] = np.arange(1499)
    packed = [pack(FAMILY | {"table": each}) for each in (table[1:], table, table)]
    table[-1, -1] = -1  # only one that was not copied sees this
    families = [unpack(addressed(parcel, shelf, shelf.address))[0] for parcel, shelf in packed]
    assert [family["table"][-1, -1] for family in families] == [1498, -1, 1498]
    assert all(map(same, families))
    assert np.array_equal(families[1]["table"], table)
    for index in range(3):
        packed[index][1].close()
    del table, packed, families
    assert len(os.listdir("/proc/self/fd")) <= open_files


def test_an_address_that_names_something_else_is_not_used():
    (parcel, shelf), (_, another) = pack(FAMILY), pack(FAMILY)
    for address in (another.address or "/none", "/proc/self/fd/1", "/none"):
        with pytest.raises(OSError, match=address):
            unpack(replace(addressed(parcel, shelf, address)))


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="needs Linux")
def test_each_host_gets_one_copy_and_few_travel_at_once():
    hosts = {0: None, 1: socket.gethostname(), 2: "a", 3: "a", 4: "b", 5: "b", 6: "c"}
    supply = FamilyBroadcast(FAMILY, hosts)
    assert copies(supply) == {0: False, 1: False, 2: True, 4: True}
    supply.ready(2, "/proc/2/fd/9")
    assert copies(supply) == {3: False, 6: True}
    supply.ready(4, None)  # that host cannot share
    supply.again(3, copy=True)
    assert copies(supply) == {3: True}
    supply.ready(6, None)
    assert copies(supply) == {5: True}
