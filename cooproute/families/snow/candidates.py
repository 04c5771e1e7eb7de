"""Turns snow plans into candidates for the master's pool."""

from cooproute.families.shared.keys import code_key
from cooproute.families.snow.data import Site
from cooproute.families.snow.plan import encoded, terms_of
from cooproute.model.arrays import Records
from cooproute.parallel.protocol import Candidate


def candidate(site: Site, plan: Records) -> Candidate:
    code = encoded(plan)
    return Candidate(site.weights.times(terms_of(site, plan)), code_key(code), code)
