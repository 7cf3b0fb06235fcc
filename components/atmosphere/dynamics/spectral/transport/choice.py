"""Which transport each tracer gets, from `atmosphere.dynamics`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from components.atmosphere.columns import WATER_VAPOUR, Tracer
from components.atmosphere.dynamics.spectral.options import SpectralOptions, Transport
from coupler.errors import InputError, unknown_name
from coupler.options import Options, parameter

VAPOUR_Q0 = 0.01  # kg kg-1 (Scinocca et al. 2008, section 2.2), as is the next
Q_LOW_SHARE = 0.1  # of q0
DRIEST = 1e-7  # kg kg-1: a ripple beside a deep cloud may leave no less vapour than this


class TracerChoice(Options):
    """q0, q_low and q_min are zero unless the transport is hybrid."""

    transport: Transport
    q0: float = parameter(0.0, "as the tracer", "the variable is q above this", ge=1e-25, le=1e15)
    p: float = parameter(1.0, "1", "the larger, the more it flattens small values", ge=0.1, le=4)
    q_low: float = parameter(0.0, "as the tracer", "the fixer leaves smaller values alone", ge=0)
    q_min: float = parameter(0.0, "as the tracer", "smaller values are raised to this", ge=0)


def _choose(tracer: Tracer, given: Mapping[str, Any], usual: Transport) -> TracerChoice:
    key = f"atmosphere.dynamics.tracers.{tracer.name}"
    choice = TracerChoice.parse({"transport": usual, **given}, key)
    is_vapour = tracer.name == WATER_VAPOUR.name
    q0 = choice.q0 or is_vapour * VAPOUR_Q0
    if choice.transport == "hybrid" and not q0:
        if given:
            raise InputError(f"{key}.q0 must be set for hybrid transport: try a typical value.")
        return TracerChoice(transport="spectral")
    if choice.transport != "hybrid":
        for unused in given.keys() - {"transport"}:
            raise InputError(f'{key}.{unused} is unused unless {key}.transport is "hybrid".')
        return choice
    defaults = {"q0": q0, "q_low": Q_LOW_SHARE * q0, "q_min": is_vapour * DRIEST}
    choice = choice.model_copy(update={k: v for k, v in defaults.items() if k not in given})
    if max(choice.q_low, choice.q_min) >= q0:
        raise InputError(f"{key}: q_low and q_min must be less than q0, which is {q0:g}.")
    return choice


def choose_transport(
    species: Sequence[Tracer], options: SpectralOptions
) -> dict[int, TracerChoice]:
    """By index, for the tracers that are advected."""
    moved = {tracer.name: n for n, tracer in enumerate(species) if tracer.advected}
    for name in options.tracers.keys() - moved.keys():
        raise unknown_name("advected tracer in atmosphere.dynamics.tracers", name, moved)
    return {
        n: _choose(species[n], options.tracers.get(name, {}), options.transport)
        for name, n in moved.items()
    }
