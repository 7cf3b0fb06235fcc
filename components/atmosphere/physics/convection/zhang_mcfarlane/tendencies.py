"""Steps 5 and 7. What the drafts do to the column (eqs. 16, 17), and where their water goes."""

from components.atmosphere.columns import Air
from components.atmosphere.physics.convection.exchange import Exchange
from components.atmosphere.physics.convection.zhang_mcfarlane.downdraft import Downdraft
from components.atmosphere.physics.convection.zhang_mcfarlane.environment import Environment
from components.atmosphere.physics.convection.zhang_mcfarlane.parcel import Launch
from components.atmosphere.physics.convection.zhang_mcfarlane.updraft import Updraft
from components.atmosphere.physics.workspace import Workspace
from coupler.constants import LATENT_VAPORISATION as L
from coupler.kernels import Real, Record, routine, single, where


@routine
def eddy_fluxes(
    air: Air,
    around: Environment,
    launch: Launch,
    up: Updraft,
    down: Downdraft,
    exchange: Exchange,
    top: int,
    options: Record,
) -> None:
    """Below cloud base the fluxes fall linearly to zero, so those layers all change alike."""
    levels = len(air.temperature)
    surface = air.interface_pressure[levels]
    subcloud_depth = surface - air.interface_pressure[launch.layer]
    base_heat, base_water = single(0.0), single(0.0)
    for k in range(top, levels):
        s, q = around.interface_s[k], around.interface_q[k]
        s += options.upstream_share * (around.h[k - 1] - L * around.q[k - 1] - s)
        q += options.upstream_share * (around.q[k - 1] - q)
        total = up.q[k] + up.liquid[k]
        heat = up.mass[k] * (up.h[k] - L * total - s) - down.mass[k] * (
            down.h[k] - L * down.q[k] - s
        )
        water = up.mass[k] * (total - q) - down.mass[k] * (down.q[k] - q)

        cloudy = k <= launch.layer
        base_heat, base_water = where(cloudy, heat, base_heat), where(cloudy, water, base_water)
        share = where(cloudy, 1.0, (surface - air.interface_pressure[k]) / subcloud_depth)
        exchange.heat[k], exchange.water[k] = share * base_heat, share * base_water
        exchange.mass[k] = up.mass[k] - down.mass[k]
        exchange.rain[k] = up.rain[k] - down.evaporation[k]


@routine
def dispose_of_detrained_liquid(
    air: Air, around: Environment, up: Updraft, exchange: Exchange, top: int, options: Record
) -> None:
    """It evaporates where it is shed, except in humid air aloft, where it joins the rain.

    Whatever is not taken out of a layer here is left in it as vapour. A suite with cloud water
    skips this step, and takes all of `up.detrained_liquid`.
    """
    levels = len(air.temperature)
    for k in range(top, levels):
        humid = around.q[k] > options.rainout_humidity * around.q_star[k]
        aloft = air.pressure[k] < options.rainout_sigma * air.interface_pressure[levels]
        exchange.rain[k] += where(humid & aloft, up.detrained_liquid[k], 0.0)


@routine
def report_drafts(air: Air, work: Workspace, up: Updraft, exchange: Exchange, flux: Real) -> None:
    """For the cloud fraction. `flux` is that at cloud base."""
    for k in range(len(air.temperature)):
        work.deep_mass_flux[k] = flux * exchange.mass[k]
        work.deep_detrainment[k] = flux * up.detrained[k]
