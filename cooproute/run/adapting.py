"""Makes a problem's adapter under a run's settings, and refuses those that do not apply to it."""

from cooproute.families.record import FamilyRecord
from cooproute.families.registry import all_families, family_of
from cooproute.families.shared.adapter import Adapter
from cooproute.io.keywords import options_from
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem
from cooproute.model.rtr_settings import rtr_settings
from cooproute.run.own_heuristics import own_heuristics
from cooproute.run.settings import Settings


def adapter_for(problem: Problem, settings: Settings) -> Adapter:
    family = family_of(problem)
    rtr, own = rtr_settings(settings.rtr or {}), own_heuristics(settings.heuristics)
    asked = {n: v for n, v in settings.family_options.items() if v not in (None, False)}
    for name in asked.keys() - family.run_options.declared().keys():
        raise InputError(f"only a {_owner_of(name).name} problem has the option {name}")
    keywords = options_from(family.run_options, asked).given()
    keywords |= {"rtr": rtr} if family.has_rtr else {}
    kind = family.load("adapter", family.adapter)
    adapter: Adapter = kind(problem, prove=settings.prove, **keywords)
    if own:
        from cooproute.toolkit.hosting import host

        host(adapter, own)
    return adapter


def _owner_of(option: str) -> FamilyRecord:
    return next(family for family in all_families() if option in family.run_options.declared())
