"""How much condenses in a partly cloudy layer: RK eqs. 9-15, and CAM3's form of them.

Both closures give new cloud the water of the old. That dries the air, which in turn sets the
fraction; so the two are solved together, and cloud cannot swing from one step to the next.
All amounts are kg/kg in one step.
"""

from typing import NamedTuple

from components.atmosphere.physics.clouds.prognostic.cover import (
    LEAST_COVER,
    Cover,
    fraction_at,
    layered_at,
)
from coupler.kernels import Real, inline, maximum, minimum, sqrt, where

DRIEST = 0.01  # relative humidity that condensation always leaves


class Moisture(NamedTuple):
    """A layer's water, or the change that other processes have made to it since the last step."""

    vapour: Real
    saturated: Real
    condensate: Real


class Layer(NamedTuple):
    vapour: Real
    saturated: Real
    condensate: Real
    feedback: Real  # a b of RK eq. 9: the rise of q* for each unit that condenses


@inline
def condensation_to(layer: Layer, humidity: Real) -> Real:
    """What must condense to leave a given relative humidity."""
    return (layer.vapour - humidity * layer.saturated) / (1 + humidity * layer.feedback)


@inline
def humidity_after(layer: Layer, condensed: Real) -> Real:
    saturated = maximum(layer.saturated + layer.feedback * condensed, 0.5 * layer.saturated)
    return (layer.vapour - condensed) / saturated


@inline
def _with_growth(layer: Layer, cover: Cover, forced: Real, water: Real, before: Real) -> Real:
    """Solve Q = forced + water (f - before), f being the layered cover that Q leaves.

    The x of `Cover` falls linearly with Q, which makes this a quadratic: x + c x^2 = r.
    """
    humidity = layer.vapour / layer.saturated
    span = 1 - cover.threshold
    drying = (1 + humidity * layer.feedback) / (layer.saturated * span)  # -dx/dQ
    without = forced - water * before
    r = maximum((humidity - cover.threshold) / span - drying * without, 0.0)
    x = 2 * r / (1 + sqrt(1 + 4 * drying * water * cover.weight * r))
    return without + water * layered_at(cover, x)


@inline
def _within_bounds(layer: Layer, condensed: Real, driest_cloud: Real) -> Real:
    """No cloud water in air that is too dry for cloud, none owed, and no supersaturation."""
    condensed = minimum(condensed, condensation_to(layer, maximum(driest_cloud, DRIEST)))
    return maximum(condensed, maximum(condensation_to(layer, 1.0), -layer.condensate))


@inline
def rk98_condensation(layer: Layer, change: Moisture, cover: Cover, before: Real) -> Real:
    """Eqs. 10 and 13, for a layer whose fraction was `before`."""
    now = fraction_at(cover, layer.vapour / layer.saturated)
    fraction = 0.5 * (before + now)
    convergence = change.vapour - fraction * change.saturated  # M of eq. 9
    response = 1 / (1 + fraction * layer.feedback)
    in_cloud = layer.condensate / maximum(maximum(now, before), LEAST_COVER)
    forced = response * fraction * convergence
    condensed = _with_growth(layer, cover, forced, response * in_cloud, before)
    driest = where(cover.least > 0, 0.0, where(cover.weight > 0, cover.threshold, 1.0))
    return _within_bounds(layer, condensed, driest)


@inline
def cam3_condensation(
    layer: Layer, change: Moisture, cover: Cover, humidity_before: Real, threshold: Real
) -> Real:
    """The cloud stays saturated, and condensate that has arrived in clear air evaporates.

    Only the growth that is due to humidity makes or takes water.
    """
    now = fraction_at(cover, layer.vapour / layer.saturated)
    before = layered_at(cover, (humidity_before - cover.threshold) / (1 - cover.threshold))
    fraction = 0.5 * (fraction_at(cover, humidity_before) + now)
    cloudy = (change.vapour - change.saturated) / (1 + layer.feedback)
    forced = fraction * cloudy - (1 - fraction) * change.condensate
    widest = maximum(maximum(now, cover.convective + before), LEAST_COVER)
    condensed = _with_growth(layer, cover, forced, layer.condensate / widest, before)
    return _within_bounds(layer, condensed, threshold)
