"""The water that a diagnosed cloud holds, and its phase (Kiehl et al. 1998, eqs. 3, 4 and 7)."""

from components.atmosphere.columns import VAPOUR, Air
from components.atmosphere.physics.workspace import Workspace
from coupler.kernels import Real, Record, clip, exp, inline, log, maximum, minimum, routine, single
from coupler.options import Options, parameter

LEAST_SCALE_HEIGHT = 1.0  # m, for a column with no vapour
MOST_SCALE_HEIGHTS = 40.0  # no water is left this high; stopping avoids slow denormal numbers


class PhaseOptions(Options):
    ice_onset: float = parameter(263.16, "K", "cloud starts to freeze here (eq. 7)", gt=0)
    ice_range: float = parameter(20.0, "K", "further cooling that freezes it all (eq. 7)", gt=0)


class WaterOptions(PhaseOptions):
    reference_water: float = parameter(
        0.21, "g m-3", "water within a cloud at the surface (eq. 3)", ge=0
    )
    water_height: float = parameter(
        700.0, "m", "scale height of cloud water per e-fold of precipitable water (eq. 4)", gt=0
    )


@inline
def ice_fraction(temperature: Real, options: Record) -> Real:
    return clip((options.ice_onset - temperature) / options.ice_range, 0.0, 1.0)


@routine
def diagnose_water(air: Air, work: Workspace, options: Record) -> None:
    """Fills `work.cloud_water_path` and `work.cloud_ice_fraction`."""
    levels = len(air.temperature)
    precipitable = single(0.0)
    for k in range(levels):
        precipitable += single(air.tracers[VAPOUR, k] * air.mass[k])
    height = options.water_height * log(1 + maximum(precipitable, 0.0))
    height = maximum(height, LEAST_SCALE_HEIGHT)

    at_base = single(1.0)
    for k in range(levels - 1, -1, -1):
        at_top = exp(-minimum(air.interface_height[k] / height, MOST_SCALE_HEIGHTS))
        work.cloud_water_path[k] = options.reference_water * height * maximum(at_base - at_top, 0.0)
        at_base = at_top
        work.cloud_ice_fraction[k] = ice_fraction(single(air.temperature[k]), options)
