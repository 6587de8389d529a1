"""A field with steady production, run through a record's known weather."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from metops.core.clock import HOUR, NEVER, ticks
from metops.core.errors import KeyedError
from metops.core.expressions import Expression
from metops.core.intervals import Intervals
from metops.core.types import Key, Ticks
from metops.models.offloading.inputs import OffloadingInput
from metops.models.offloading.net_builder import ExportNet
from metops.petri.compiler import CompiledNet, compile_net
from metops.petri.experiment import Batch, Experiment
from metops.petri.parts import NetParts
from metops.weather.study_weather import Weather

MOST_CARGOES = 2_000_000
_SHORTEST_LOADING = 1 / 60  # hours; the kernel finds a full tank only to the millisecond


class OffloadingField:
    """Its clock counts known weather alone, so it stands still through a gap and takes nothing from it."""

    def __init__(self, study: OffloadingInput, weather: Weather) -> None:
        self.study, self.weather = study, weather
        self.tankers = study.each_tanker
        parts = NetParts()
        self.export = ExportNet(parts, study, study.production_rate)
        self.length = weather.known.total
        self._net = parts.net()
        self._check_size()

    def _check_size(self) -> None:
        study, hours = self.study, self.length / HOUR
        rate = study.production_rate
        fastest = study.transfer_rate if study.storage and study.transfer_rate else rate
        for index, tanker in enumerate(study.tankers):
            if tanker.capacity / fastest < _SHORTEST_LOADING:
                remedy = "Check that the capacity and the rates are in the same unit."
                key = ("tankers", index, "capacity")
                raise KeyedError("this tanker would fill in under a minute.", remedy, key=key)
        trips = sum(self.length / ticks(tanker.round_trip) for tanker in self.tankers)
        most = min(trips, rate * hours / min(tanker.capacity for tanker in self.tankers))
        if most > MOST_CARGOES:
            problem = f"the record could see {most:,.0f} cargoes; the limit is {MOST_CARGOES:,}."
            remedy = "Check that the capacity and the rates are in the same unit, or use fewer years."
            raise KeyedError(problem, remedy, key=("tankers",))

    def clock_at(self, times: Ticks) -> Ticks:
        return self.weather.known.time_before(times)

    def record_time(self, clock: Ticks) -> Ticks:
        known = self.weather.known
        begun = self.clock_at(known.start)
        stretch = np.searchsorted(begun, clock, "right") - 1
        return known.start[stretch] + clock - begun[stretch]

    def run(
        self, gauges: Mapping[Key, Expression], checkpoints: Ticks, logged: Sequence[Expression] = ()
    ) -> tuple[CompiledNet, Batch]:
        """From the record's beginning to the last checkpoint, all on the field's clock."""
        net = compile_net(self._net, gauges, weather=self.weather, logged=logged)
        start, end = map(self._on_the_clock, (net.sources.signal_start, net.sources.signal_end))
        # The end of the record is no storm.
        end[end == self.length] += 1
        net = replace(net, sources=net.sources._replace(signal_start=start, signal_end=end))
        return net, Experiment.over(net, int(checkpoints[-1]), checkpoints, seed=0).run(0, 1)

    def _on_the_clock(self, times: Ticks) -> Ticks:
        return np.where(np.abs(times) < NEVER, self.clock_at(times), times)

    def on_the_record(self, stretches: Intervals) -> Intervals:
        """Stretches of the field's clock, broken at the gaps."""
        first, last = self.record_time(stretches.start), self.record_time(stretches.end - 1)
        return Intervals.of(first, last + 1) & self.weather.known
