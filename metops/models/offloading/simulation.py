"""A record and a field become its downtime."""

from collections.abc import Iterator

from metops.core.errors import KeyedError
from metops.core.text import counted, listed
from metops.models.offloading.accounting import FieldAccounts
from metops.models.offloading.field import OffloadingField
from metops.models.offloading.inputs import OffloadingInput
from metops.models.offloading.result import OffloadingResult
from metops.models.weather import prepare_weather
from metops.persistence.checks import record_warnings
from metops.records.read import RecordLike

_FEWEST_CARGOES = 10  # for each tanker; with fewer, how the field began still shows

_CONVENTIONS = {
    "production_downtime": "It is the share of potential production that is lost. Weather is the time in which "
    "limits on the weather keep the riser disconnected or the process stopped. All else is other, a tanker's waiting "
    "on weather too.",
    "tanker_downtime": "A tanker is down when it is neither loading nor on its round trip. That is weather while "
    "no tanker is at a buoy and the weather alone keeps it from mooring. Waiting for its turn is other.",
    "foresight": "There is none: mooring and reconnection begin when their start limits hold, and are lost if "
    "the limits fail before they end.",
    "start": "The field begins with the riser connected, storage empty and every tanker waiting to moor. It "
    "stands still through a gap, and unknown time counts in no figure.",
}
_CALENDAR = {
    "calendar": "Time in which daylight, a shift, a weekday or a season forbids mooring, reconnecting or restarting "
    "belongs to the calendar, whatever the weather. The JSON counts it in `other`, under causes of its own."
}


def simulate(record: RecordLike, study: OffloadingInput) -> OffloadingResult:
    bound = study.with_vessels_bound(study.fleet)
    weather = prepare_weather(record, bound.keyed_limits(), bound, bound.seed)
    if not weather.known:
        raise KeyedError(
            f"there is no time at which {listed(weather.values)} are all known.",
            "Run 'metops inspect' on the record, or put the limits on other variables.",
            key=("weather",),
        )
    accounts = FieldAccounts(OffloadingField(bound, weather))
    conventions = weather.conventions() | _CONVENTIONS  # a field has no foresight, whatever tasks would have
    if study._has_calendar_limits():
        conventions |= _CALENDAR
    if study.confidence:
        conventions["confidence"] = weather.basis.confidence_statement
    return OffloadingResult(
        study=study,
        weather=weather,
        _accounts=accounts,
        inputs=weather.inputs,
        conventions=conventions,
        seed=study.seed,
        warnings=[
            *weather.warnings(),
            *_field_warnings(accounts),
            *record_warnings(weather, weather.basis, study.confidence),
        ],
    )


def _field_warnings(accounts: FieldAccounts) -> Iterator[str]:
    study, weather, tankers = accounts.field.study, accounts.field.weather, accounts.field.tankers
    parts = [("The riser", "be reconnected", study.riser), ("The process", "restart", study.process)]
    for subject, action, part in [*parts, *((f"'{ship.name}'", "moor", ship) for ship in tankers)]:
        if part and not weather.calms(limits := part.limits + part.start_limits):
            yield f"{subject} can never {action}: the record has no time with {listed(limits)}."
    if study.transfer_rate and study.transfer_rate < study.production_rate:
        yield (
            f"The transfer rate, {study.transfer_rate}, is below the production rate, {study.production_rate}, "
            "so it holds production back in any weather."
        )
    if (count := len(accounts.sailings)) < _FEWEST_CARGOES * len(tankers):
        yield (
            f"The record sees {counted(count, 'sailing')}, so the figures depend on how the field began: "
            "with empty tanks and every tanker waiting."
        )
