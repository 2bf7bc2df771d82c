"""The members' viscoelastic laws, as a dashpot beside the spring and a sum of exponentials."""

from typing import NamedTuple

from solvers.newmark.exponentials import fit_fractional
from transient.case import Case
from transient.model import FractionalZener, Kelvin, Law, Prony, Zener

NEVER = 1e30  # times the duration


class Material(NamedTuple):
    """m(s) = 1 + viscosity s + sum(moduli s times / (1 + s times)).

    Where that is a fit, `error` estimates what it costs the response, and `note` says so.
    """

    viscosity: float = 0.0
    moduli: tuple[float, ...] = ()
    times: tuple[float, ...] = ()
    error: float = 0.0
    note: str = ""


def member_materials(case: Case, duration: float, tolerance: float) -> list[Material]:
    """Return the material of each member. A fractional law is fitted to `tolerance` over `duration`."""
    laws = [member.law for member in case.layout.members]
    made = {law: _material(law, duration, tolerance) for law in set(laws)}
    return [made[law] for law in laws]


def _material(law: Law | None, duration: float, tolerance: float) -> Material:
    if law is None:
        return Material()
    if isinstance(law, Kelvin):
        return Material(viscosity=law.g)
    if isinstance(law, Zener | Prony):
        moduli, times = law.terms()
        if not law.lasting:  # a term that never relaxes takes the spring away
            return Material(0.0, (*moduli, -1.0), (*times, NEVER * duration))
        return Material(0.0, tuple(moduli), tuple(times))
    assert isinstance(law, FractionalZener)
    fit = fit_fractional(law.instant, law.tau, law.order, duration, tolerance)
    note = (
        f"Newmark takes the fractional law of order {law.order:g} as a sum of {len(fit.times)} exponentials. "
        f"They miss its modulus by up to {fit.modulus_error:.0e}, which adds "
        f"{fit.response_error:.0e} to the error."
    )
    return Material(0.0, tuple(fit.moduli), tuple(fit.times), fit.response_error, note)
