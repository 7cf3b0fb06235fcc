"""The chapters on the mean climate: global means, maps, sections, zonal means and skill."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cases.report.ccm3_table import TABLE_1
from cases.report.document import Chapter, number
from cases.report.fields import Field, Floats
from cases.report.figures import diagrams, lines, panels, world
from cases.report.quantities import QUANTITIES, SECTIONS
from cases.report.scores import Score, score
from cases.report.seasons import YEAR, Months, season_name
from cases.report.study import Study, credit

MAPS = ("tas", "pr", "psl", "tos", "rlut", "swcre", "clt", "prw", "hfls", "tauu", "zg500", "ua300")
ZONAL_MEANS = ("pr", "tas", "psl", "rsut", "rlut", "clt")
SCORED = (*MAPS, "uas", "hfss", "rsut", "lwcre", "ta850", "ta200")
DECIMALS = {"clwvi": 4, "p_minus_e": 3}
SKILL_LATITUDE = 30.0  # CCM3's score covers the cap north of this
JANUARY = frozenset({1})


def _listed(names: Sequence[str]) -> str:
    return "; ".join(QUANTITIES[name].label.lower().replace("hpa", "hPa") for name in names)


def global_means(study: Study) -> Chapter:
    is_point = study.climate.land is not None and study.climate.land.grid.is_point
    chapter, months = Chapter("Means" if is_point else "Global means"), study.climate.months
    rows, absent = [], []
    for name, published in TABLE_1.items():
        quantity, decimals = QUANTITIES[name], DECIMALS.get(name, 2)
        ours, *other = (each.mean() if each else None for each in study.means(name))
        if ours is None:
            absent.append(name)
            continue
        theirs = other[0] if other else None
        observed = study.observations.global_mean(name, months)
        change = None if theirs is None else ours - theirs
        values = ours, theirs, change, observed.mean() if observed else None
        row = [quantity.label, quantity.unit.label, *(number(v, decimals) for v in values)]
        row.append(observed.source if observed else "")
        paper = [number(published.ccm3, decimals), published.observed, published.source]
        rows.append(row + (paper if study.climate.has_land else [""] * 3))
    head = ["", "", study.names[0], study.names[-1], "Difference", "Observed", "Source"]
    if rows and study.climate.has_land:
        chapter.text(
            "The last columns are from Table 1 of Kiehl et al. (1998): CCM3's annual means for "
            "1979–1993, and the observations quoted there."
            + ("" if months == YEAR else f" This run's means are for {season_name(months)} only.")
        )
    chapter.table([*head, "CCM3", "Observed, 1998", "Source"], rows, notes=(1, 6, 9))
    if absent:
        chapter.left_out.append(f"Global means that the history cannot give: {_listed(absent)}.")
    return chapter


def _rows(
    study: Study, name: str, observe: Callable[[str, Months], Field | None]
) -> dict[str, panels.Row]:
    rows = {}
    for season, months in study.seasons.items():
        model, *other = study.patterns(name, months)
        if model:
            rows[season] = panels.Row(model, observe(name, months), *other)
    return rows


def coast_of(study: Study) -> Floats | None:
    if study.climate.land is None or not study.climate.has_land:
        return None
    if study.settings.get("planet.land_mask_file"):
        return world.coastline(study.climate.land)
    return world.earth_coastline()


def maps(study: Study) -> Chapter:
    chapter, coast = Chapter("Maps"), coast_of(study)
    absent, unobserved = [], []
    for name in MAPS:
        if not (rows := _rows(study, name, study.observations.map)):
            absent.append(name)
            continue
        caption = credit(row.observed for row in rows.values())
        if not caption:
            unobserved.append(name)
        figure = panels.maps(QUANTITIES[name], rows, study.names, coast)
        chapter.figure(QUANTITIES[name].label, figure, caption)
    if absent:
        chapter.left_out.append(f"Maps that the history cannot give: {_listed(absent)}.")
    if unobserved and study.climate.has_land:
        chapter.left_out.append(f"Observed maps, which --obs can supply: {_listed(unobserved)}.")
    return chapter


def sections(study: Study) -> Chapter:
    chapter = Chapter("Sections")
    found = {name: field for name in SECTIONS if (field := study.climate.mean(name))}
    if any(field.grid.is_point for field in found.values()):
        chapter.figure("Mean profiles", lines.profiles(study.climates, list(found)))
    for name in found:
        if rows := _rows(study, name, study.observations.section):
            caption = "Zonal means against pressure in hPa. "
            caption += credit(row.observed for row in rows.values())
            figure = panels.sections(QUANTITIES[name], rows, study.names)
            chapter.figure(QUANTITIES[name].label, figure, caption)
    if absent := [name for name in SECTIONS if name not in found]:
        chapter.left_out.append(f"Sections that the history cannot give: {_listed(absent)}.")
    return chapter


def zonal_means(study: Study) -> Chapter:
    chapter = Chapter("Zonal means")
    seasons = list(study.seasons.values())
    groups = {
        "Cloud forcing": [(name, months) for name in ("swcre", "lwcre") for months in seasons],
        f"Other fields ({season_name(seasons[0])})": [(name, seasons[0]) for name in ZONAL_MEANS],
    }
    for heading, group in groups.items():
        shown, listed = {}, _listed(list(dict(group)))
        for name, months in group:
            means = [each and each.zonal_mean() for each in study.patterns(name, months)]
            season = "" if name in ZONAL_MEANS else f", {season_name(months)}"
            title = f"{QUANTITIES[name].label}{season} ({QUANTITIES[name].unit.label})"
            if means[0]:
                shown[title] = means, study.observations.zonal_mean(name, months)
        if not shown:
            chapter.left_out.append(f"Zonal means that the history cannot give: {listed}.")
            continue
        caption = credit(observed for _, observed in shown.values())
        chapter.figure(heading, lines.zonal_means(shown, study.names), caption)
        if not caption and study.climate.has_land:
            chapter.left_out.append(f"Observed zonal means, which --obs can supply: {listed}.")
    return chapter


def _scores(study: Study, name: str, months: Months, north_of: float = -90.0) -> list[Score | None]:
    observed = study.observations.map(name, months)
    return [
        score(each, observed, north_of) if each and observed else None
        for each in study.patterns(name, months)
    ]


def skill(study: Study) -> Chapter:
    chapter, months = Chapter("Skill"), study.climate.months
    every = {name: _scores(study, name, months) for name in SCORED}
    rows, cases = [], [dict[str, Score]() for _ in study.subjects]
    for name, scores in every.items():
        observed, quantity = study.observations.map(name, months), QUANTITIES[name]
        if (ours := scores[0]) is None or observed is None:
            continue
        for case, each in zip(cases, scores, strict=True):
            case |= {quantity.label: each} if each else {}
        theirs = scores[1].rms if scores[1:] and scores[1] else None
        values = ours.bias, ours.rms, theirs, ours.correlation, ours.spread_ratio, ours.nmse
        cover = f"{observed.source} ({observed.cover:.0%} of the globe)"
        rows.append([quantity.label, quantity.unit.label, *(number(v, 3) for v in values), cover])
    if not rows:
        chapter.left_out.append("Skill scores and the Taylor diagram: nothing observed to match.")
        return chapter
    chapter.text(
        f"Patterns of the {season_name(months).replace('Annual', 'annual')} mean, weighted by "
        "area, on the grid of the observations and wherever they have values."
    )
    head = ["Bias", "RMS", f"RMS of {study.names[-1]}", "Correlation", "Spread ratio", "NMSE"]
    chapter.table(["", "", *head, "Observed"], rows, notes=(1, 8))
    caption = "Green arcs are the rms error without the bias, in observed standard deviations."
    chapter.figure("Taylor diagram", diagrams.taylor_diagram(cases, study.names), caption)
    _ccm3_skill(study, chapter)
    return chapter


def _ccm3_skill(study: Study, chapter: Chapter) -> None:
    """The paper scores January's 200 hPa height; other winter circulation fields join it."""
    bars = {}
    for name in ("zg200", "zg500", "psl"):
        for case, each in zip(
            study.names, _scores(study, name, JANUARY, SKILL_LATITUDE), strict=True
        ):
            if each:
                label = QUANTITIES[name].label
                bars[f"{label}, {case}" if len(study.names) > 1 else label] = each
    if not any(_scores(study, "zg200", JANUARY, SKILL_LATITUDE)):
        chapter.left_out.append(
            "CCM3's own skill score, for January's 200 hPa height: it needs a January with zg "
            "in the history, and observed heights from --obs."
        )
    if bars:
        observed = (study.observations.map(name, JANUARY) for name in ("zg200", "zg500", "psl"))
        caption = "Equations 64–66 of Kiehl et al. (1998); zero is perfect. A narrow bar shorter "
        caption += f"than the wide one means that the pattern is too weak. {credit(observed)}"
        chapter.figure(
            "CCM3's skill score: January, north of 30°N", diagrams.skill_bars(bars), caption
        )
        head = ["", "NMSE", *diagrams.NMSE_PARTS, "Scaled variance ratio"]
        values = {label: (s.nmse, *s.nmse_parts, s.svr) for label, s in bars.items()}
        chapter.table(
            head, [[label, *(number(v, 3) for v in row)] for label, row in values.items()]
        )
