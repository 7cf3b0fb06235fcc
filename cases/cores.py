"""Which dynamical core goes with which grid, and what changes in a case file when it does."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from coupler.errors import InputError
from regrid_weights.named_grids import CUBE_EDGE_CELLS, GAUSSIAN_ROWS

GRIDS = {"spectral": tuple(GAUSSIAN_ROWS), "finite_volume": tuple(CUBE_EDGE_CELLS)}
"""By `atmosphere.model`."""
DEFAULT_GRID = "T42"
MODEL, GRID, DYNAMICS = "atmosphere.model", "atmosphere.grid", "atmosphere.dynamics."


def _model_on(grid: Any) -> str | None:
    name = str(grid or DEFAULT_GRID).strip().upper()
    return next((model for model, names in GRIDS.items() if name in names), None)


def check_pairing(model: str, grid: str) -> None:
    if model in GRIDS and (needed := _model_on(grid)) not in (model, None):
        raise InputError(
            f'{MODEL} = "{model}" cannot run on grid {grid}. Set {GRID} to one of '
            f'{", ".join(GRIDS[model])}, or {MODEL} to "{needed}".'
        )


def following_core(before: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The change of model that a change of grid implies, unless `settings` name the model."""
    old = str(before.get(MODEL)).lower()
    new = _model_on(settings[GRID]) if GRID in settings and MODEL not in settings else None
    return {MODEL: new} if old in GRIDS and new not in (old, None) else {}


def compset_dynamics(
    before: Mapping[str, Any], model: Any, compset: Mapping[str, Any]
) -> dict[str, Any]:
    """A compset's `dynamics` keys are for its own core: they leave with it, and come back."""
    old, new, own = (str(name).lower() for name in (before.get(MODEL), model, compset.get(MODEL)))
    keys = {key: value for key, value in compset.items() if key.startswith(DYNAMICS)}
    if old == own != new:
        return {key: None for key, value in keys.items() if before.get(key) == value}
    if new == own != old:
        return {key: value for key, value in keys.items() if key not in before}
    return {}
