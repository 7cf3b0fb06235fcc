"""A cell's mountains as identical ellipses, of half-width a and half-length b, and their axes."""

from __future__ import annotations

from typing import NamedTuple

from components.atmosphere.physics.gravity_waves.background import LEAST_HEIGHT
from components.atmosphere.physics.workspace import Workspace
from coupler.kernels import Real, clip, cos, inline, maximum, sin, single, sqrt, where

LEAST_ASPECT = 0.01  # keeps wind along an endless ridge from being a singular case
CALM = 1e-3  # m s-1, the floor of any speed that divides


class Barriers(NamedTuple):
    height: Real  # m
    aspect: Real  # a / b
    crowding: Real  # m-1: b times the number per unit area; 0 where there are none
    east: Real  # the unit vector across the ridges
    north: Real


@inline
def describe_barriers(work: Workspace) -> Barriers:
    """Each is two deviations high, has a = deviation / slope, and takes up an area of 4 a b."""
    height = 2.0 * single(work.orography_deviation)
    crowding = where(height > LEAST_HEIGHT, single(work.orography_slope) / (2.0 * height), 0.0)
    aspect = clip(single(work.orography_anisotropy), LEAST_ASPECT, 1.0)
    angle = single(work.orography_orientation)
    return Barriers(maximum(height, LEAST_HEIGHT), aspect, crowding, cos(angle), sin(angle))


@inline
def to_ridge_axes(barriers: Barriers, east: Real, north: Real) -> tuple[Real, Real]:
    """A vector's parts across and along the ridges."""
    return (
        east * barriers.east + north * barriers.north,
        north * barriers.east - east * barriers.north,
    )


@inline
def from_ridge_axes(barriers: Barriers, across: Real, along: Real) -> tuple[Real, Real]:
    return (
        across * barriers.east - along * barriers.north,
        across * barriers.north + along * barriers.east,
    )


@inline
def facing_speed(barriers: Barriers, across: Real, along: Real) -> Real:
    """The wind's speed, times the width that an ellipse presents to it as a share of 2 b."""
    return sqrt(across**2 + (barriers.aspect * along) ** 2)
