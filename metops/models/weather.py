"""The weather as a study meets it: with its sites, its vessels' variables, and the statement of its forecast rules."""

from collections.abc import Iterator, Mapping
from functools import partial

from metops.core.errors import KeyedError
from metops.core.files import fingerprint
from metops.core.nesting import every
from metops.core.text import listed
from metops.core.types import Key
from metops.forecasts.alpha import Alpha, unlowered_warnings
from metops.forecasts.alpha_tables import AlphaFile
from metops.forecasts.trend import Trend
from metops.models.place_records import StudyRecords
from metops.models.places import PlaceSettings
from metops.records.axis import date_text
from metops.records.read import RecordLike, read_record
from metops.sequencing.listing import listed_tasks
from metops.sequencing.tasks import Linked, Repeat, Task, Work
from metops.vessels.fleet import VesselSettings
from metops.vessels.weather import VesselVariables
from metops.weather.caveats import PERFECT_FORESIGHT
from metops.weather.limits import Limit, key_in_study
from metops.weather.sites import SiteSource
from metops.weather.study_weather import Weather

_NOTABLE_CUT = 0.95  # of the span that the sites in use share


def prepare_weather(
    record: RecordLike,
    limits: Mapping[Key, Limit],
    settings: VesselSettings,
    seed: int = 0,
    sites: Mapping[str, RecordLike | SiteSource] | None = None,
) -> Weather:
    """The limits may use derived variables, whose scatter `seed` draws, and be at the study's sites or at `sites`."""
    placed = settings if isinstance(settings, PlaceSettings) and (settings.sites or settings.routes) else None
    if placed:
        if not isinstance(record, StudyRecords):
            record = StudyRecords(own := read_record(record), {None: own})
        sites = _sites_of(placed, record, limits)
    in_use = settings.fleet.with_limits_on_inputs(limits)
    vessels = partial(VesselVariables, fleet=settings.fleet, limits=in_use, seed=seed)
    weather = Weather(record, limits, settings, sites, [vessels])
    tables = dict.fromkeys(table.path for table in every(settings, AlphaFile))
    weather.add_inputs(fingerprint(path) for path in tables if path.is_file())
    rules = [alpha.statement() for alpha in every(settings, Alpha)]
    rules += [trend.statement(weather.coarsest_step) for trend in every(settings, Trend)]
    if rules:
        weather.assumptions["foresight"] = "\n".join(dict.fromkeys(rules))
    elif weather.values and every(settings, Task):
        weather.assumptions["foresight"] = PERFECT_FORESIGHT
    is_a_campaign = "forecast" in type(settings).model_fields  # which numbers its tasks, and warns itself
    if rules and not is_a_campaign:
        weather.site.warnings += _alpha_warnings(settings)
    if placed:
        _state_places(placed, weather)
    return weather


def _alpha_warnings(study: VesselSettings) -> Iterator[str]:
    entries = [work for work in every(study, Work) if isinstance(work, Task | Linked | Repeat)]
    for each in listed_tasks(entries):
        if isinstance(each.forecast, Alpha):
            name = f"'{each.task.name}'" if each.task.name else "a task"
            yield from unlowered_warnings(study.fleet.bind_vessel(each.task.limits), name)


def _sites_of(
    study: PlaceSettings, records: StudyRecords, limits: Mapping[Key, Limit]
) -> dict[str, SiteSource]:
    """Those at which there are limits."""
    locales, found = study.geography.sites, {}
    for key, limit in limits.items():
        locale = locales[limit.site]
        if limit.variables and locale.source not in records.by_source:
            raise _no_own_weather(locale.route or limit.site, key_in_study(key, limit))
        if limit.site is not None and limit.site not in found:
            record = records.by_source.get(locale.source)
            if record is None:  # it takes the dates of another site, but not its position
                record = records.record.drop_vars(["latitude", "longitude"], errors="ignore")
            position = locale.position or (None if locale.source else study.position)
            found[limit.site] = SiteSource(record, position, locale.tide, locale.route, locale.course)
    return found


def _no_own_weather(place: str | None, key: Key) -> KeyedError:
    if place is None:
        remedy = "Give the task or its block a 'site', or give the study a 'weather'."
        return KeyedError(
            "this limit is at no site, and the study has no weather of its own.", remedy, key=key
        )
    remedy = f"Give '{place}' a 'weather', or give the study one."
    return KeyedError(
        f"this limit is at '{place}', which has no weather, and nor has the study.", remedy, key=key
    )


def _state_places(study: PlaceSettings, weather: Weather) -> None:
    weather.add_inputs(study.geography.inputs)
    stated = [
        "The sites share one clock. Time is known where every variable that the study uses is known at its site."
    ]
    locales = study.geography.sites
    borrowing = [site for site in weather.sites_in_use if site.name and locales[site.name].source is None]
    if names := dict.fromkeys(f"'{site.route or site.name}'" for site in borrowing):
        stated.append(f"The study's own weather stands for that of {listed(names)}.")
    weather.assumptions["sites"] = " ".join(stated)
    if study.routes:
        weather.assumptions["voyages"] = (
            "A route is cut into legs wherever its nearest sea cell or site changes, and a vessel meets a leg's "
            "weather while it is on that leg. Speeds are over the ground: no current adds to them."
        )
    weather.site.warnings += [*study.geography.warnings, *_unused_own_weather(weather)]


def _unused_own_weather(weather: Weather) -> Iterator[str]:
    main, others = weather.site, weather.sites_in_use
    if main.values or not others:
        return
    shared = min(site.end for site in others) - max(site.start for site in others)
    if weather.end - weather.start < _NOTABLE_CUT * shared:
        yield (
            "No limit uses the record that the runs start in, and yet it cuts the study to its own span, from "
            f"{date_text(weather.start)} to {date_text(weather.end)}. Take it out, or give a longer one."
        )
