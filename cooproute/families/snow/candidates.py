"""Admits snow plans to the master's pool."""

import hashlib

from cooproute.families.snow.plan import encoded, terms_of
from cooproute.families.snow.site import Site
from cooproute.model.arrays import Records
from cooproute.parallel.protocol import Candidate


def candidate(site: Site, plan: Records) -> Candidate:
    code = encoded(plan)
    key = int.from_bytes(hashlib.blake2b(code.tobytes(), digest_size=8).digest())
    return Candidate(site.weights.times(terms_of(site, plan)), key, code)
