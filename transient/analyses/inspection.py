"""A first look at a case: its mass, its lowest periods, what was read, and anything suspect."""

import copy
import math

import numpy as np

from transient.analyses import cautions, checks, suspects
from transient.analyses.buckling import buckling
from transient.analyses.cautions.spinning import spins
from transient.analyses.modes import modes
from transient.analyses.resolving import resolved
from transient.case import Case
from transient.errors import CaseError, quietly
from transient.laplace.frame.kinematics import TIPPING, describe, free_motions
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.model.directions import SPACE
from transient.results import inputs
from transient.results.kinds import Inspection

PERIODS = 5
NEAR_BUCKLING = 2.0  # below this factor, the preload more than doubles deflections in the buckling shape


def inspect(case: Case) -> Inspection:
    """Return the facts of a case. A mechanism or a buckled preload is no error here: `suspect` says so."""
    with quietly():
        with checks.analysing(case):
            structure = Structure(case, "long-term")
            motions = free_motions(structure)
        suspect, notes = [_unprefixed(case, message) for message in case.warnings], list[str]()
        if motions:
            ways = "; ".join(describe(structure, motion) for motion in motions[:3])
            tipping = TIPPING * (case.space is SPACE)
            suspect.append(
                f"The structure is a mechanism, with {len(motions)} free motion{'s' * (len(motions) > 1)}: "
                f"{ways}. Unless that is meant, add a support or fix more directions{tipping}."
            )
        preloaded = any(not action.release for action in case.layout.preloads)
        factor, hz, reason, carried = None, np.zeros(0), "", False
        try:
            if preloaded and not motions:
                first = buckling(case, 1)
                factor = next(iter(first.factors.tolist()), None)
                (suspect if _buckling(factor) else notes).extend(spins(case, first.shapes))
            carried = not preloaded or (not motions and (factor is None or factor > 1))
            if not carried:
                notes.append("The periods are those without the preload, which the structure cannot carry.")
            moduli = "instant" if case.layout.assembly.creeping else "long-term"
            if moduli == "instant":
                notes.append(
                    "A material creeps without bound, so the periods are those with the instant moduli."
                )
            standing = case if carried else case.replace({"preload": []})
            found = modes(standing, len(motions) + PERIODS, moduli=moduli)
            hz, reason = found.hz[len(motions) :], found.reason
        except (CaseError, ArithmeticError) as error:
            suspect.append(f"The periods could not be found. {_unprefixed(case, str(error))}")
        loaded, refusals = _loaded(case)
    suspect += [own for own in refusals if not any(own in said for said in suspect)] if carried else []
    suspect += _buckling(factor) + ([reason.strip()] if reason else []) + suspects.find(case, hz)
    buckled = factor is not None and factor <= 1
    warned, noted = cautions.parted(cautions.beforehand(loaded, hz, bool(motions), buckled))
    suspect, notes = suspect + warned, notes + noted
    if not case.layout.assembly.creeping and any(
        member.law is not None and 1 < member.law.instant < math.inf for member in case.layout.members
    ):
        notes.append("The periods are those with the long-term moduli.")
    return Inspection(
        case=case,
        total_mass=case.layout.total_mass,
        periods=1 / hz,
        hz=hz,
        free_motions=len(motions),
        buckling_factor=factor,
        records=inputs.records(case),
        moduli=inputs.moduli(case),
        suspect=suspect,
        notes=tuple(notes),
    )


def _loaded(case: Case) -> tuple[Case, list[str]]:
    """Return the intact case with the loads that can be resolved, and why any cannot."""
    loaded = case
    try:
        with checks.analysing(case):
            loaded = resolved(case, intact=True)
            if (damaged := resolved(case)).layout.lost:
                stable_axial_force(Structure(damaged, "long-term"))
    except CaseError as error:
        layout = copy.copy(loaded.layout)
        layout.loads = tuple(own._replace(mode=0, removes=()) for own in layout.loads)
        return case.laid_out(layout), [_unprefixed(case, str(error))]
    return loaded, []


def _unprefixed(case: Case, message: str) -> str:
    return message.removeprefix(f"{case.source}: ")


def _buckling(factor: float | None) -> list[str]:
    if factor is None or factor >= NEAR_BUCKLING:
        return []
    if factor <= 1:
        return [
            f"The preload is above the buckling load: the structure buckles at a factor of {factor:.4g} "
            "on it. Reduce the preload or stiffen the structure."
        ]
    return [
        f"The preload is near the buckling load: the factor is only {factor:.4g}, so deflections in the "
        f"buckling shape grow {factor / (factor - 1):.3g} times, and imperfections will matter."
    ]
