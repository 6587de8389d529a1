"""How units fail, and the jobs that mend and maintain them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from metops.core.clock import COMMON_YEAR, HOUR, hours, ticks
from metops.core.errors import KeyedError
from metops.models.plant.equipment import Campaign, Mode
from metops.models.plant.inputs import unknown
from metops.models.plant.jobs import Job, Variant, Workshop
from metops.models.plant.layout import Block
from metops.models.plant.loss_attribution import LossCause
from metops.models.plant.net_builder import Turn, all_of, any_of, first_of, identifier
from metops.models.plant.specification import GOOD, Placed
from metops.models.plant.states import States, campaign_name, name_of
from metops.models.plant.values import MOST_JOBS
from metops.petri.delays import DelayDistribution
from metops.petri.experiment import day_offset
from metops.petri.expression_syntax import parse_expression


@dataclass
class Clocks:
    """What a unit's maintenance can turn back."""

    ages: list[str] = field(default_factory=list)  # levels
    lives: list[str] = field(default_factory=list)  # the transitions that depend on them
    sequels: list[str] = field(default_factory=list)  # those that run only in a degraded state
    intervals: list[str] = field(default_factory=list)  # those that make preventive work due
    dues: list[str] = field(default_factory=list)


class Maintenance:
    def __init__(self, states: States, in_service: Mapping[Block, str]) -> None:
        """`in_service` says when each well is, if that is not always."""
        self._in_service = in_service
        self.states, self.builder, self.plant = states, states.builder, states.layout.plant
        self.workshop = Workshop(self.plant, self.builder)
        self.preventive: dict[Block, list[str]] = {}  # the transitions that end each unit's preventive jobs
        self.awaited: set[str] = set()  # the campaigns that repairs wait for
        self._clocks: dict[Block, Clocks] = {}
        self._expected_jobs = 0.0
        self._modules = _modules_by_unit(states.layout.blocks)
        self._overhauled = {title: _units_in(blocks) for title, blocks in states.stopped.items()}
        self.builder.make_room(
            3 * sum(len(unit.specification.modes) for unit in states.layout.units if unit.specification)
        )
        for unit in states.layout.units:
            self._unit(unit)
        for block in states.layout.blocks:
            if block.module:
                self._module(block)
        for title, campaign in self.plant.campaigns.items():
            self._campaign(title, campaign)
        self.workshop.replenish()

    def _expect(self, interval: float, work: Placed[Any], field: str) -> None:
        self._expected_jobs += hours(self.plant.horizon) / interval
        if self._expected_jobs > MOST_JOBS:
            raise KeyedError(
                f"with this, a history could see more than {MOST_JOBS:,} jobs.",
                "Check its unit of time, or use more histories of a shorter horizon.",
                key=work.key_of(field),
            )

    def _variant(
        self, name: str, work: Placed[Any], time: str, subject: Block | None, **options: Any
    ) -> Variant:
        return Variant(
            name,
            work,
            getattr(work.given, time),
            work.key_of(time),
            when=self.states.condition(work.given.when, subject, work.key_of("when")),
            priority=self.states.priority(work.given.priority, subject, work.key_of("priority")),
            **options,
        )

    def _rounds(self, work: Placed[Any]) -> str:
        """How many of the campaigns that this work waits for there have been."""
        if (title := work.given.campaign) not in self.plant.campaigns:
            raise unknown("campaign", title, self.plant.campaigns, work.key_of("campaign"))
        self.awaited.add(title)
        return self.builder.variable(f"{campaign_name(title)}.rounds")

    def _ageing(self, unit: Block) -> str:
        assert unit.specification
        if unit.specification.equipment.given.ageing == "running":
            conditions = [self.states.runs(unit)]
        else:
            conditions = [f"{self.states.own(unit)} > 0", *map(self.states.on_duty, unit.owners())]
        conditions += [self._in_service[block] for block in unit.owners() if block in self._in_service]
        conditions += [
            f"not {campaign_name(title)}.busy" for title, units in self._overhauled.items() if unit in units
        ]
        if module := self._modules.get(unit):
            conditions += [
                f"{self.states.intact(module, bypassed=False)} > 0",
                f"not {name_of(module)}.repair.busy",
            ]
        return all_of(conditions)

    def _unit(self, unit: Block) -> None:
        assert unit.specification
        name, state, modes = name_of(unit), self.states.state(unit), unit.specification.modes
        clocks, ageing = self._clocks.setdefault(unit, Clocks()), self._ageing(unit)
        for title, mode in modes.items():
            self._failure(unit, title, mode, ageing)
        preventive = self._preventive(unit, ageing)
        if module := self._modules.get(unit):
            cause = f"{name_of(module)}.cause"
        else:
            variants = []
            for number, (title, mode) in enumerate(modes.items(), 1):
                if mode.given.repair is None and not mode.given.capacity:
                    remedy = "Add 'repair: 36h', or put the unit in a 'module' that is renewed whole."
                    raise KeyedError(f"'{unit.name}' can fail, and has no repair.", remedy, key=mode.key)
                if mode.given.repair is not None:
                    variant = self._variant(
                        identifier("m", title),
                        mode,
                        "repair",
                        unit,
                        due=f"{state} == {number}" + f" and {name}.called" * bool(mode.given.call_if),
                        released="true"
                        if mode.given.campaign is None
                        else f"{self._rounds(mode)} > {name}.round",
                        live=mode.given.capacity > 0,
                        **(
                            self._renewal([unit])
                            if mode.given.renews == "unit"
                            else {"assign": {state: "0"}, "resets": clocks.sequels}
                        ),
                    )
                    variants.append(variant)
            cause = Job(self.workshop, f"{name}.repair", variants, f"{name}.since", LossCause.REPAIR).cause
            if all(_is_immediate(variant) for variant in variants) and len(variants) == len(modes):
                cause = str(LossCause.REPAIR)
        self.builder.formula(f"{name}.cause", first_of(preventive, cause))

    def _failure(self, unit: Block, title: str, placed: Placed[Mode], ageing: str) -> None:
        assert unit.specification
        builder, mode, modes, clocks = (
            self.builder,
            placed.given,
            unit.specification.modes,
            self._clocks[unit],
        )
        name, state, numbers = name_of(unit), self.states.state(unit), [GOOD, *modes]
        own = f"{name}.{identifier('m', title)}"
        origin = mode.from_state or (GOOD if mode.capacity else None)
        guard = all_of([ageing, "true" if origin is None else f"{state} == {numbers.index(origin)}"])
        since = builder.variable(f"{name}.since")
        assign = {state: str(numbers.index(title)), since: f"{since} if {state} else time"}
        if mode.call_if:
            assign[builder.variable(f"{name}.called")] = self.states.condition(
                mode.call_if, unit, placed.key_of("call_if")
            )
        if mode.campaign is not None and unit not in self._modules:
            # A failure that gets worse keeps its place in the campaign.
            listed = (
                f"{state} == {numbers.index(t)}"
                for t, other in modes.items()
                if other.given.campaign == mode.campaign
            )
            assign[builder.variable(f"{name}.round")] = (
                f"{name}.round if {any_of(listed)} else {self._rounds(placed)}"
            )
        age = "0"
        if origin not in (None, GOOD):
            clocks.sequels.append(f"{own}.occurs")
        else:
            self._expect(mode.law.mean_hours, placed, "mttf" if mode.mttf else "life")
            if mode.law.law != "exponential":
                age = builder.level(
                    f"{own}.age", rate=guard, initial=hours(unit.specification.equipment.given.age)
                )
                clocks.ages.append(age)
                clocks.lives.append(f"{own}.occurs")
                assign |= {age: "0"} if mode.renews != "nothing" else {}
        builder.transition(
            f"{own}.occurs",
            guard=guard,
            memory=True,
            delay=DelayDistribution.of(mode.law, parse_expression(age)),
            assign=assign,
        )
        builder.origins[f"{own}.occurs"] = placed.key

    def _preventive(self, unit: Block, ageing: str) -> list[tuple[str, str]]:
        """For each of its preventive jobs, whether it is being done, and the cause of the loss then."""
        assert unit.specification
        builder, clocks = self.builder, self._clocks[unit]
        names, state, causes = self.states.preventive_jobs(unit), self.states.state(unit), []
        for name, work in zip(names, unit.specification.preventive, strict=True):
            plan = work.given
            due, since = builder.variable(f"{name}.due"), builder.variable(f"{name}.since")
            self._expect(hours(plan.every), work, "every")
            clocks.dues.append(due)
            clocks.intervals.append(
                builder.transition(
                    f"{name}.falls_due",
                    guard=f"{ageing} and not {state} and not {due}",
                    memory=True,
                    delay=plan.every,
                    assign={due: "1", since: "time"},
                )
            )
            effects = self._rejuvenation([unit], plan.age_removed)
            effects["assign"][due] = "0"
            ready = all_of([due, f"not {state}", *(f"not {other}.busy" for other in names if other != name)])
            variant = self._variant("work", work, "duration", unit, due=ready, live=True, **effects)
            job = Job(self.workshop, name, [variant], since, LossCause.PREVENTIVE)
            self.preventive.setdefault(unit, []).extend(job.endings)
            causes.append((f"{name}.busy", job.cause))
        return causes

    def _rejuvenation(self, units: Iterable[Block], removed: float) -> dict[str, Any]:
        clocks = [self._clocks[unit] for unit in units] if removed else []
        return {
            "assign": {age: f"{1 - removed!r} * {age}" for each in clocks for age in each.ages},
            "resets": [life for each in clocks for life in each.lives],
        }

    def _renewal(self, units: list[Block]) -> dict[str, Any]:
        effects = self._rejuvenation(units, 1)
        for unit in units:
            clocks = self._clocks[unit]
            effects["assign"] |= dict.fromkeys([self.states.state(unit), *clocks.dues], "0")
            effects["resets"] += clocks.sequels + clocks.intervals
        return effects

    def _module(self, block: Block) -> None:
        assert block.module
        builder, name, units = self.builder, name_of(block), block.units()
        work = Placed(block.module, (*block.key, "module"))
        due, since = builder.variable(f"{name}.due"), builder.variable(f"{name}.since")
        intact = self.states.intact(block, bypassed=False)
        reasons, assign, released = [f"not {intact}"], {due: "1", since: "time"}, "true"
        if most := block.module.after_failures:
            reasons.append(
                f"{builder.fold('sum', [f'{self.states.state(unit)} > 0' for unit in units])} >= {most}"
            )
        if block.module.campaign is not None:
            assign[builder.variable(f"{name}.round")] = self._rounds(work)
            released = f"{self._rounds(work)} > {name}.round"
        guard = f"({any_of(reasons)}) and not {due}"
        builder.transition(f"{name}.falls_due", guard=guard, assign=assign, priority=int(Turn.FALL_DUE))
        effects = self._renewal(units)
        effects["assign"][due] = "0"
        variant = self._variant(
            "renewal", work, "repair", block, due=due, released=released, live=bool(most), **effects
        )
        builder.formula(
            f"{name}.cause", Job(self.workshop, f"{name}.repair", [variant], since, LossCause.REPAIR).cause
        )

    def _campaign(self, title: str, campaign: Campaign) -> None:
        builder, name, work = self.builder, campaign_name(title), Placed(campaign, ("campaigns", title))
        rounds, due, since = (builder.variable(f"{name}.{word}") for word in ("rounds", "due", "since"))
        if campaign.first is None or isinstance(campaign.first, timedelta):
            first = ticks(campaign.every if campaign.first is None else campaign.first)
        else:
            first = (day_offset(campaign.first) - day_offset(self.plant.start)) % COMMON_YEAR
        self._expect(hours(campaign.every), work, "every")
        builder.transition(
            f"{name}.opens",
            delay=f"{hours(campaign.every)!r} if {rounds} else {first / HOUR!r}",
            assign={rounds: f"{rounds} + 1", due: "1", since: "time"},
        )
        if campaign.duration is not None:
            effects = self._rejuvenation(self._overhauled[title], campaign.age_removed)
            effects["assign"][due] = "0"
            variant = self._variant("work", work, "duration", None, due=due, live=True, **effects)
            builder.formula(
                f"{name}.cause", Job(self.workshop, name, [variant], since, LossCause.PREVENTIVE).cause
            )


def _is_immediate(variant: Variant) -> bool:
    """Whether nothing can hold it up, so that its cause need not be followed."""
    unaided = variant.team is None and variant.spare is None and not hasattr(variant.time, "tasks")
    return unaided and variant.released == variant.when == "true" and not variant.work.given.call_if


def _units_in(blocks: list[Block]) -> dict[Block, None]:
    return dict.fromkeys(unit for block in blocks for unit in block.units())


def _modules_by_unit(blocks: list[Block]) -> dict[Block, Block]:
    modules: dict[Block, Block] = {}
    for block in blocks:
        for unit in block.units() if block.module else ():
            if modules.setdefault(unit, block) is not block:
                problem = f"'{unit.name}' is also in the module '{modules[unit].name}'."
                raise KeyedError(problem, "A unit can be in one module only.", key=(*block.key, "module"))
    return modules
