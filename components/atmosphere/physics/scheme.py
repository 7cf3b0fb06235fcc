"""What a physics scheme is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

from numpy.typing import NDArray

from components.atmosphere.columns import Air, Tracer
from components.atmosphere.levels import HybridLevels
from components.atmosphere.physics.workspace import Workspace
from coupler.contract import Output, State
from coupler.kernels import Fields
from coupler.options import Options

Method = TypeVar("Method", bound=Callable[..., None])


@dataclass(frozen=True)
class Setting:
    """What stays fixed through a run."""

    columns: int
    levels: HybridLevels
    timestep: int  # s
    radiation_interval: int  # s


class Gases(NamedTuple):
    """Tropospheric volume mixing ratios, in mol/mol."""

    co2: float
    ch4: float
    n2o: float
    cfc11: float
    cfc12: float


class Moment(NamedTuple):
    """What changes from step to step, but not from column to column."""

    elapsed: int
    """Seconds from the start of the case to the start of this step."""
    radiation_due: bool
    solar_flux: float
    """W m-2 across the beam, at today's distance from the sun."""
    gases: Gases


def column_kernels_only(method: Method) -> Method:
    """Marks a `run` or `finish` that launches the same column kernels, with the same arguments,
    on every step, and does nothing else. The atmosphere then chains it to its neighbours."""
    method.column_kernels_only = True  # type: ignore[attr-defined]
    return method


class Scheme:
    """One process. Schemes run in turn, each adding its step's increment to `air` in place.

    A scheme overrides `run`, which comes before the surfaces make their fluxes, or `finish`,
    which comes after, or both. Each column's energy and water must change by exactly the fluxes
    that the scheme takes from, or reports in, the workspace. Masses, pressures and heights stay
    fixed meanwhile.
    """

    slot: ClassVar[str]
    Options: ClassVar[type[Options]] = Options

    needs_ridges: ClassVar[bool] = False
    """The orography's slope, anisotropy and orientation are filled only if a scheme asks."""

    needs: ClassVar[Mapping[str, str]] = {}
    """By slot, any other scheme without which this one cannot work."""

    held: Fields | None = None
    """The scheme's own fields. Those declared with `restart=True` are saved for it."""

    def __init__(self, options: Any, setting: Setting) -> None:
        """Runs no kernel."""
        self.options, self.setting = options, setting
        self.parameters = options.record(timestep=setting.timestep)

    def condensates(self) -> tuple[Tracer, ...]:
        """The cloud water that this scheme predicts, which follows vapour among the tracers."""
        return ()

    def outputs(self) -> list[Output]:
        """History variables of the scheme's own. One with an axis is put on pressure levels."""
        return []

    def sample(self, air: Air, work: Workspace) -> State:
        """Values for `outputs`, as `Fields` hold them; a rate as its mean since the last call."""
        return {}

    @column_kernels_only
    def run(self, air: Air, work: Workspace, moment: Moment) -> None:
        """Before the surfaces."""

    @column_kernels_only
    def finish(self, air: Air, work: Workspace, moment: Moment) -> None:
        """After the surfaces."""

    def restart_state(self) -> State:
        return self.held.restart_state() if self.held else {}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        if self.held:
            self.held.restore(state)
