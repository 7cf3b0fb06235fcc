"""A snow pack of one layer: its albedo, its link to the skin and the soil, melt and refreezing.

The pack is ice of some mass, and `heat`, its sensible heat relative to freezing, which is never
positive. Albedo and ageing are those of BATS (Dickinson et al. 1993).
"""

from typing import NamedTuple

from coupler.constants import CP_ICE, FREEZING_POINT, LATENT_FUSION
from coupler.kernels import Real, clip, double, exp, inline, maximum, minimum, single, where

FRESH_ALBEDO = (0.95, 0.70)  # visible, near infrared
AGED_LOSS = (0.2, 0.5)  # the share of that albedo which very old snow has lost
LOW_SUN_GAIN = 0.4  # the share of the absorbed beam that a grazing sun reflects instead
AGEING_TIME = 1e6  # s
GRAIN_GROWTH_TEMPERATURE = 5000.0  # K
REFRESHING_SNOWFALL = 10.0  # kg m-2, which makes the surface new
DAILY_WAVE_DEPTH = 0.08  # m, the farthest that the pack's temperature lies from the skin
TRACE = 1e-6  # kg m-2


@inline
def snow_albedo(age: Real, cos_zenith: Real, band: int) -> tuple[Real, Real]:
    """For direct and diffuse light, in the visible (band 0) or the near infrared (1)."""
    diffuse = FRESH_ALBEDO[band] * (1 - AGED_LOSS[band] * age / (1 + age))
    low_sun = maximum(1.5 / (1 + 4 * cos_zenith) - 0.5, 0.0)
    return diffuse + LOW_SUN_GAIN * low_sun * (1 - diffuse), diffuse


@inline
def aged(age: Real, temperature: Real, snowfall: Real, dirt: Real, timestep: float) -> Real:
    """Grains grow by vapour diffusion and near melting, dirt gathers, and new snow buries both."""
    growth = minimum(exp(GRAIN_GROWTH_TEMPERATURE * (1 / FREEZING_POINT - 1 / temperature)), 1.0)
    older = age + (growth + maximum(growth, 0.01) ** 10 + dirt) * (timestep / AGEING_TIME)
    return older * maximum(1 - snowfall / REFRESHING_SNOWFALL, 0.0)


class Substrate(NamedTuple):
    """Snow and top layer as the skin feels them over an implicit step.

    The flux into them is `conductance` (skin - `celsius`).
    """

    celsius: Real
    conductance: Real  # W m-2 K-1
    pack_response: Real  # K per W m-2 of that flux
    top_celsius: Real
    top_conductance: Real  # W m-2 K-1, from the pack into the top layer


@inline
def substrate(
    mass: Real,
    heat: Real,
    depth: Real,
    conductivity: float,
    top_celsius: Real,
    top_resistance: Real,
    timestep: float,
) -> Substrate:
    """Eliminate the pack's temperature. `top_resistance` includes the top layer's step / capacity.

    Nothing is singular as the snow vanishes: the skin then feels the top layer alone.
    """
    upper_depth = minimum(0.5 * depth, DAILY_WAVE_DEPTH)
    top_conductance = 1 / ((depth - upper_depth) / conductivity + top_resistance)
    response = 1 / (CP_ICE / timestep * mass + top_conductance)
    celsius = (heat / timestep + top_conductance * top_celsius) * response
    conductance = 1 / (upper_depth / conductivity + response)
    return Substrate(celsius, conductance, response, top_celsius, top_conductance)


@inline
def heat_pack(
    mass: Real, heat: Real, below: Substrate, energy: Real, rain: Real, timestep: float
) -> tuple[Real, Real, Real]:
    """Take in `energy` (J m-2) from the skin, and `rain` (kg m-2), which freezes in cold snow.

    Gives the pack's new heat, the net melt (kg m-2) and the energy passed down, all in float64.
    """
    celsius = minimum(below.celsius + below.pack_response * single(energy) / timestep, 0.0)
    conducted = double(below.top_conductance * (celsius - below.top_celsius) * timestep)
    # A pack that has lost mass keeps its temperature: the top layer takes the spare cold.
    available = maximum(heat + energy - conducted, CP_ICE * celsius * mass)
    return melt_or_freeze(mass, heat, available, energy, rain)


@inline
def melt_or_freeze(
    mass: Real, heat: Real, available: Real, energy: Real, rain: Real
) -> tuple[Real, Real, Real]:
    """As `heat_pack`, for a pack whose heat would be `available` if no water changed phase."""
    melt = clip(available / LATENT_FUSION, where(mass > TRACE, -rain, 0.0), mass)
    new_heat = minimum(available - LATENT_FUSION * melt, 0.0)
    return new_heat, melt, energy - (new_heat - heat) - LATENT_FUSION * melt
