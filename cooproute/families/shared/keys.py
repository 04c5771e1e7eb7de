"""The key by which the master's pool recognises a solution that it already has."""

import hashlib

from cooproute.model.arrays import Ids


def code_key(code: Ids) -> int:
    """Hash a solution's code, for families that write each solution in only one way."""
    return int.from_bytes(hashlib.blake2b(code.tobytes(), digest_size=8).digest())
