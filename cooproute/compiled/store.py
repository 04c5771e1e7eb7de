"""Keeps a kernel's machine code in the cache, one file for each signature.

This stands in for Numba's index files, which have no checksum, and which processes that compile
other signatures rewrite. A damaged file counts as missing, so it is compiled again.
"""

import hashlib
import pickle
from typing import Any

from numba.core.serialize import dumps

from cooproute.compiled import cache

# The files that this process has asked for.
loaded: set[str] = set()
missed: set[str] = set()


class Store:
    def __init__(self, function: Any) -> None:
        self._function = function

    def load(self, key: object) -> object:
        if content := cache.read(name := self._name(key)):
            stored_key, code = pickle.loads(content)
            if stored_key == key:
                loaded.add(name)
                return code
        missed.add(name)
        return None

    def save(self, key: object, code: object) -> None:
        cache.write(self._name(key), dumps((key, code)))

    def _name(self, key: object) -> str:
        function = self._function
        whole = f"{function.__module__}.{function.__qualname__}{key!r}"
        return f"{function.__name__}-{hashlib.sha256(whole.encode()).hexdigest()[:16]}.nbc"
