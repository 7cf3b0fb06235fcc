"""Maps and sections in a table: a row for each season, with the model, its peers and the gaps."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cases.report.fields import Field, Floats, difference
from cases.report.figures import style
from cases.report.figures.world import draw_map
from cases.report.quantities import Palette, Quantity
from cases.report.scores import score

PRESSURE_TICKS = (1000, 850, 700, 500, 300, 200, 100)
TOP, BOTTOM = 0.3, 0.62  # inches, for the headings and for the colour bars
WIDEST_PANEL = 4.6  # inches


class Row(NamedTuple):
    model: Field
    observed: Field | None = None
    other: Field | None = None  # another case


class Panel(NamedTuple):
    field: Field
    remark: str


class Column(NamedTuple):
    heading: str
    panels: Sequence[Panel | None]
    is_difference: bool = False


def _itself(field: Field | None) -> Panel | None:
    if field is None:
        return None
    return Panel(field, f"mean {field.mean():.4g}" if field.pressures is None else "")


def _gap(model: Field, peer: Field | None) -> Panel | None:
    if peer is None:
        return None
    match = score(model, peer) if model.pressures is None else None
    remark = f"bias {match.bias:+.3g}, rms {match.rms:.3g}" if match else ""
    return Panel(difference(model, peer), remark)


def _columns(rows: Sequence[Row], names: Sequence[str]) -> list[Column]:
    name, other = style.plain(names[0], 24), style.plain(names[-1], 16)
    observed = any(row.observed for row in rows)
    columns = [
        Column(name, [_itself(row.model) for row in rows]),
        Column("Observed", [_itself(row.observed) for row in rows]),
        Column(other, [None if observed else _itself(row.other) for row in rows]),
        Column("Difference from observed", [_gap(row.model, row.observed) for row in rows], True),
        Column(f"Difference from {other}", [_gap(row.model, row.other) for row in rows], True),
    ]
    return [column for column in columns if any(column.panels)]


def _table(
    quantity: Quantity,
    rows: Mapping[str, Row],
    names: Sequence[str],
    draw: Callable[[Axes, Field, dict[str, Any]], Any],
    aspect: float,
    margins: tuple[float, float],
) -> Figure:
    """`margins` are the inches to the left of each panel and below it."""
    palette = quantity.palette or Palette("viridis", (0, 1), 1)
    columns = _columns(list(rows.values()), names)
    if len(columns) == 1:  # with nothing to compare, the seasons go side by side
        columns = [Column(s, [p]) for s, p in zip(rows, columns[0].panels, strict=True)]
        rows = {"": next(iter(rows.values()))}
    left, below = margins
    pitch = min(WIDEST_PANEL, (style.WIDTH - 0.4) / len(columns))
    start = (style.WIDTH + 0.2 - pitch * len(columns)) / 2
    width, height = pitch - left, (pitch - left) * aspect
    size = style.WIDTH, TOP + len(rows) * (height + below) + BOTTOM
    figure, inches = Figure(figsize=size), np.tile(size, 2)
    text = partial(figure.text, ha="center", va="center", transform=figure.dpi_scale_trans)
    bottoms = size[1] - TOP - height - np.arange(len(rows)) * (height + below)
    for season, y in zip(rows, bottoms, strict=True):
        text(start - 0.12, y + height / 2, season, rotation=90, weight="bold")
    for is_difference in (False, True):
        shading = style.shading(palette.colours, palette.levels)
        if is_difference:
            shading = style.difference_shading(palette.colours, palette.step)
        lefts = []
        for index, column in enumerate(columns):
            if column.is_difference != is_difference:
                continue
            lefts.append(x := start + left + index * pitch)
            text(x + width / 2, size[1] - TOP / 2, column.heading, weight="bold")
            for panel, y in zip(column.panels, bottoms, strict=True):
                if panel:
                    axes = figure.add_axes(tuple(np.array([x, y, width, height]) / inches))
                    shaded = draw(axes, panel.field, shading)
                    text(x + width / 2, y - 0.11, panel.remark, color=style.MUTED, size=8.5)
        if lefts:
            length = min(0.92 * width * len(lefts), 6.0)
            box = np.array([np.mean(lefts) + (width - length) / 2, BOTTOM - 0.17, length, 0.11])
            style.colour_bar(figure, shaded, tuple(box / inches), quantity.unit.label)
    return figure


@style.styled()
def maps(
    quantity: Quantity, rows: Mapping[str, Row], names: Sequence[str], coast: Floats | None
) -> Figure:
    return _table(quantity, rows, names, partial(draw_map, coast=coast), 0.487, (0.08, 0.3))


@style.styled()
def mean_and_spread(quantity: Quantity, mean: Field, spread: Field, coast: Floats | None) -> Figure:
    """An ensemble's. The spread's scale is its own, as it grows by powers of ten in a young run."""
    palette = quantity.palette or Palette("viridis", (0, 1), 1)
    largest = float(np.nanpercentile(spread.values, 99)) or palette.step
    steps = np.asarray(MaxNLocator(8).tick_values(0, largest))
    shown = {
        "Ensemble mean": (mean, style.shading(palette.colours, palette.levels)),
        "Spread": (spread, style.shading("YlOrBr", list(steps[1:]))),
    }
    figure = Figure(figsize=(style.WIDTH, 3.8))
    for index, (title, (field, shading)) in enumerate(shown.items()):
        axes = figure.add_axes((0.5 * index + 0.02, 0.19, 0.46, 0.72))
        axes.set_title(f"{title} (global mean {field.mean():.4g})", loc="center", weight="bold")
        box = 0.5 * index + 0.06, 0.12, 0.38, 0.03
        style.colour_bar(figure, draw_map(axes, field, shading, coast), box, quantity.unit.label)
    return figure


def _draw_section(axes: Axes, field: Field, shading: dict[str, Any]) -> Any:
    assert field.pressures is not None
    order = np.argsort(field.pressures)
    axes.set(facecolor=style.NO_DATA, ylim=(1000, 10))
    axes.set_yticks(PRESSURE_TICKS)
    axes.tick_params(labelsize=8, length=2, pad=2)
    shaded = axes.contourf(
        field.grid.lat_axis, field.pressures[order], field.values[order], **shading
    )
    shaded.set(edgecolor="#1d273340", linewidth=0.3)
    style.latitude_axis(axes)
    return shaded


@style.styled()
def sections(quantity: Quantity, rows: Mapping[str, Row], names: Sequence[str]) -> Figure:
    """Latitude against pressure in hPa."""
    return _table(quantity, rows, names, _draw_section, 0.56, (0.42, 0.32))
