"""Joining layers, with all their reflections between one another (Briegleb 1992).

A sweep up finds the albedo of everything under each interface, and a sweep down carries the light
to the ground. A layer may have a cloudy region beside its open one. Light that leaves a region
downward then sees the mean albedo of the regions under it, and what they reflect returns to the
region that it came from (Shonk and Hogan 2008). The clear sky is swept in the same loops, because
each step of a sweep has to wait for the last, and the processor can do several meanwhile.
"""

from typing import NamedTuple

from components.atmosphere.physics.radiation.overlap import Passage, cross
from components.atmosphere.physics.radiation.shortwave.layer import Layer
from coupler.kernels import (
    Profile,
    Real,
    any_lane,
    inline,
    maximum,
    routine,
    scratch,
    single,
    where,
)

LAYER_SIZE = len(Layer._fields)
DARK = 1e-12  # W m-2: a floor on fluxes, above the slow denormal numbers


class Streams(NamedTuple):
    """Downward fluxes per unit area of the cell, or the albedos that they meet."""

    beam: Real
    diffuse: Real


class Regions(NamedTuple):
    """Profiles over the layers. With random overlap the open region is the whole layer."""

    cover: Profile  # of the cloudy region
    from_clear: Profile  # the `Passage` to the layer below
    from_cloud: Profile


class Responses(NamedTuple):
    """Profiles of saved layers."""

    clear_sky: Profile
    open: Profile
    cloudy: Profile


@inline
def save_layer(layers: Profile, k: int, layer: Layer) -> None:
    for n in range(LAYER_SIZE):
        layers[k, n] = layer[n]


@inline
def saved_layer(layers: Profile, k: int) -> Layer:
    return Layer(layers[k, 0], layers[k, 1], layers[k, 2], layers[k, 3], layers[k, 4])


@inline
def _rise(layers: Profile, k: int, below: Streams, notes: Profile) -> Streams:
    """The albedos over layer k, given those under it.

    For `_descend` it notes the latter, and the diffuse light that leaves the layer's base for each
    unit of beam or diffuse light on its top.
    """
    layer = saved_layer(layers, k)
    bounces = 1 / (1 - layer.reflected * below.diffuse)
    returned = layer.beam_passed * below.beam
    from_beam = (layer.beam_diffused + returned * layer.reflected) * bounces
    from_diffuse = layer.transmitted * bounces
    notes[k, 0], notes[k, 1] = below
    notes[k, 2], notes[k, 3] = from_beam, from_diffuse
    return Streams(
        layer.beam_reflected + layer.transmitted * (returned + below.diffuse * from_beam),
        layer.reflected + layer.transmitted * below.diffuse * from_diffuse,
    )


@inline
def _descend(
    layers: Profile, k: int, light: Streams, notes: Profile, least: Real, net: Profile
) -> Streams:
    """The light under layer k, given that over it. Adds its net flux to `net`."""
    diffuse = maximum(light.beam * notes[k, 2] + light.diffuse * notes[k, 3], least)
    beam = maximum(light.beam * saved_layer(layers, k).beam_passed, least)
    net[k] += beam * (1 - notes[k, 0]) + diffuse * (1 - notes[k, 1])
    return Streams(beam, diffuse)


@inline
def _mean_albedos(clear: Streams, cloudy: Streams, share: Real) -> Streams:
    return Streams(
        clear.beam + share * (cloudy.beam - clear.beam),
        clear.diffuse + share * (cloudy.diffuse - clear.diffuse),
    )


@routine
def add_layers(
    layers: Responses,
    regions: Regions,
    sunlight: Real,
    ground: Streams,
    net: Profile,
    net_clear: Profile,
) -> Streams:
    """Adds the net fluxes under each layer to `net` and `net_clear`. `ground` is the albedos.

    Returns the light that reaches the ground through the clouds. The top layer has no cloud.
    """
    count = len(net)
    sky_notes, open_notes, cloud_notes = scratch(count, 4), scratch(count, 4), scratch(count, 4)

    sky = clear = cloudy = ground
    divided = False  # whether the layer last passed has a cloudy region in any column
    for k in range(count - 1, -1, -1):
        under_clear = under_cloud = clear
        if divided:
            under_clear = _mean_albedos(clear, cloudy, regions.from_clear[k])
            under_cloud = _mean_albedos(clear, cloudy, regions.from_cloud[k])
        sky = _rise(layers.clear_sky, k, sky, sky_notes)
        clear = _rise(layers.open, k, under_clear, open_notes)
        divided = any_lane(regions.cover[k] > 0)
        if divided:
            cloudy = _rise(layers.cloudy, k, under_cloud, cloud_notes)

    dark = single(DARK)
    sky = clear = Streams(sunlight, single(0.0))
    cloudy = Streams(single(0.0), single(0.0))
    for k in range(count):
        sky = _descend(layers.clear_sky, k, sky, sky_notes, dark, net_clear)
        clear = _descend(layers.open, k, clear, open_notes, dark, net)
        has_cloud, way = regions.cover[k] > 0, Passage(regions.from_clear[k], regions.from_cloud[k])
        divided = any_lane(has_cloud)
        if divided:
            cloudy = _descend(
                layers.cloudy, k, cloudy, cloud_notes, where(has_cloud, dark, 0.0), net
            )
        if divided or any_lane(way.from_clear > 0):
            clear_beam, cloudy_beam = cross(way, clear.beam, cloudy.beam)
            clear_diffuse, cloudy_diffuse = cross(way, clear.diffuse, cloudy.diffuse)
            clear, cloudy = Streams(clear_beam, clear_diffuse), Streams(cloudy_beam, cloudy_diffuse)
    return clear
