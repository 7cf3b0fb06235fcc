"""Maximum-random overlap (Geleyn and Hollingsworth 1979), for both parts of the spectrum.

Each layer has a clear and a cloudy region. The clouds of two adjacent layers share as much area as
they can, and where a ray goes next depends only on the region that it is in. Clouds with a clear
layer between them therefore overlap at random.
"""

from typing import Literal, NamedTuple

from coupler.kernels import Real, inline, maximum, minimum, where

Overlap = Literal["random", "maximum_random"]

LEAST_COVER = 1e-6  # a smaller region holds under 0.002 W m-2, and would only cost time


class Passage(NamedTuple):
    """The share of each region of a layer that meets cloud in the next layer."""

    from_clear: Real
    from_cloud: Real


@inline
def resolved_cover(fraction: Real) -> Real:
    return where(fraction > LEAST_COVER, minimum(fraction, 1.0), 0.0)


@inline
def passage(cover: Real, next_cover: Real) -> Passage:
    """Going up or down. Both covers come from `resolved_cover`."""
    shared = minimum(cover, next_cover)
    return Passage(
        (next_cover - shared) / maximum(1 - cover, LEAST_COVER),
        shared / maximum(cover, LEAST_COVER),
    )


@inline
def cross(way: Passage, clear: Real, cloudy: Real) -> tuple[Real, Real]:
    """Shares out the fluxes that leave two regions, per unit area of the cell, to the next two."""
    entering, staying = way.from_clear * clear, way.from_cloud * cloudy
    return (clear - entering) + (cloudy - staying), entering + staying
