import numpy as np

from cooproute.io.runs.route_files import FILES_KEPT, consume_routes, write_routes
from cooproute.model.columns import Columns


def columns(quality):
    visits, sizes, keys = np.array([3, 1, 2], np.uint32), np.array([2, 1]), np.uint64([7, 2**63])
    return Columns(visits, sizes, np.array([5.5, 4]), keys, np.full(2, float(quality)))


def test_the_best_files_are_read_first_and_removed(tmp_path):
    for serial, quality in enumerate([100, 9.5, 2e13, 20]):
        write_routes(tmp_path, 1, serial, columns(quality))
    found = consume_routes(tmp_path, 3)
    assert [batch.qualities[0] for batch in found] == [9.5, 20, 100]
    assert [route.tolist() for route in found[0].routes()] == [[3, 1], [2]]
    assert found[0].keys.tolist() == [7, 2**63]
    assert len(list(tmp_path.iterdir())) == 1


def test_a_writer_keeps_only_its_best_unread_files(tmp_path):
    write_routes(tmp_path, 2, 0, columns(1000))
    for serial in range(40):
        write_routes(tmp_path, 1, serial, columns(100 - serial))
    kept = [batch.qualities[0] for batch in consume_routes(tmp_path, 99)]
    assert kept == [*range(61, 61 + FILES_KEPT), 1000]


def test_a_damaged_file_is_skipped_with_a_warning(tmp_path, caplog):
    write_routes(tmp_path, 1, 0, columns(1))
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:900])
    write_routes(tmp_path, 1, 1, columns(2))
    assert [batch.qualities[0] for batch in consume_routes(tmp_path, 9)] == [2]
    assert path.name in caplog.text
