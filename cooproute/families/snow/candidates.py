"""Turns snow plans into candidates for the master's pool."""

from cooproute.families.shared.keys import code_key
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.plan import encoded, terms_of
from cooproute.model.arrays import Records
from cooproute.parallel.protocol import Candidate


def candidate(data: SnowData, plan: Records) -> Candidate:
    code = encoded(plan)
    return Candidate(data.weights.times(terms_of(data, plan)), code_key(code), code)
