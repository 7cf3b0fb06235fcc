"""A suite: an ordered list of schemes, one in each slot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from components.atmosphere.physics.scheme import Scheme, Setting
from components.atmosphere.physics.tuning import tuned_parameters
from coupler import registry
from coupler.errors import InputError, unknown_name

SLOTS = (
    "relaxation",
    "dry_adjustment",
    "deep_convection",
    "shallow_convection",
    "condensation",
    "snow",
    "cloud",
    "shortwave",
    "longwave",
    "boundary_layer",
    "drag",
)
"""In the order in which they run."""

_CCM3 = {
    "dry_adjustment": "ccm3",
    "deep_convection": "zhang_mcfarlane",
    "shallow_convection": "hack",
    "condensation": "ccm3",
    "snow": "surface_temperature",
    "cloud": "ccm3",
    "shortwave": "ccm3",
    "longwave": "ccm3",
    "boundary_layer": "holtslag_boville",
    "drag": "mcfarlane",
}
SUITES: dict[str, dict[str, str]] = {
    "ccm3": _CCM3,
    "rk98": _CCM3 | {"condensation": "rk98", "cloud": "rk98"},
    "cam3": {slot: name for slot, name in _CCM3.items() if slot != "snow"}
    | {"condensation": "cam3", "cloud": "cam3"},
    "agcm3": {
        "dry_adjustment": "ccm3",
        "deep_convection": "zhang_mcfarlane",
        "condensation": "ccm3",
        "snow": "surface_temperature",
        "cloud": "agcm3",
        "shortwave": "ccm3",
        "longwave": "ccm3",
        "boundary_layer": "agcm3",
        "drag": "scinocca_mcfarlane",
    },
    "held_suarez": {"relaxation": "held_suarez"},
    "none": {},
}


class Suite:
    def __init__(
        self, name: str, changes: Mapping[str, Mapping[str, Any]], setting: Setting, grid_name: str
    ) -> None:
        """`changes` is the case's `atmosphere.physics`. The grid's name only picks defaults."""
        if name not in SUITES:
            raise unknown_name("atmosphere.suite", name, SUITES)
        for slot in changes.keys() - set(SLOTS):
            raise unknown_name("slot of atmosphere.physics", slot, SLOTS)
        self.names: dict[str, str] = {}
        self.schemes: dict[str, Scheme] = {}
        for slot in SLOTS:
            key, given = f"atmosphere.physics.{slot}", dict(changes.get(slot, {}))
            usual = SUITES[name].get(slot, "none")
            chosen = str(given.pop("scheme", usual)).lower()
            if chosen == "none":
                for unused in given:
                    raise unknown_name(f"key of the empty slot {key}", unused, ["scheme"])
                continue
            kind = registry.load(f"physics.{slot}", chosen, f"{key}.scheme")
            tuned = tuned_parameters(name, grid_name, slot) if chosen == usual else {}
            self.names[slot] = chosen
            self.schemes[slot] = kind(kind.Options.parse(tuned | given, key), setting)
        self._check_partners()

    def _check_partners(self) -> None:
        for slot, scheme in self.schemes.items():
            for other, name in scheme.needs.items():
                if self.names.get(other) != name:
                    raise InputError(
                        f'atmosphere.physics.{slot}.scheme = "{self.names[slot]}" works only with '
                        f'atmosphere.physics.{other}.scheme = "{name}". Change both, or neither.'
                    )

    def settings(self) -> dict[str, Any]:
        return {
            slot: {"scheme": self.names[slot], **scheme.options.model_dump(mode="json")}
            for slot, scheme in self.schemes.items()
        }
