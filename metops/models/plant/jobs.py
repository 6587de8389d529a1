"""A job in the net: it waits for a spare, a team and the weather, and is then done."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from metops.core.types import Key
from metops.models.plant.equipment import Team
from metops.models.plant.inputs import PlantInput, unknown
from metops.models.plant.loss_attribution import LossCause
from metops.models.plant.net_builder import NetBuilder, Turn, all_of, any_of, first_of, identifier
from metops.models.plant.specification import Placed
from metops.models.plant.values import Distribution, Tasks
from metops.petri.delays import TaskDelay

ACCOUNTS = {LossCause.REPAIR: "cost.repairs", LossCause.PREVENTIVE: "cost.preventive"}


def team_name(title: str) -> str:
    return identifier("t", title)


def spare_name(title: str) -> str:
    return identifier("p", title)


@dataclass(frozen=True, eq=False)
class Variant:
    """One of the things that a job can be, such as the repair of one mode. At most one is due at a time."""

    name: str
    work: Placed[Any]  # of a kind of `Work`
    time: Distribution | Tasks
    time_key: Key
    due: str
    released: str = "true"  # false while it waits for a campaign
    when: str = "true"  # decides when it is taken up, but does not call a team back
    priority: str = "1"
    live: bool = False  # whether its subject goes on working until the job begins
    assign: dict[str, str] = field(default_factory=dict)
    resets: Sequence[str] = ()

    @property
    def team(self) -> str | None:
        return self.work.given.team

    @property
    def spare(self) -> str | None:
        return self.work.given.spare

    @property
    def waits_for_a_window(self) -> bool:
        return self.live and isinstance(self.time, Tasks)


class Workshop:
    """The teams and stocks that all jobs share."""

    def __init__(self, plant: PlantInput, builder: NetBuilder) -> None:
        self.plant, self.builder = plant, builder
        self.claims: dict[str, list[str]] = defaultdict(list)  # for each spare, whether each job lacks one
        self.used_teams: set[str] = set()
        for account in ACCOUNTS.values():
            builder.variable(account)
        for title, team in plant.teams.items():
            self._team(title, team)
        for title, spare in plant.spares.items():
            name = spare_name(title)
            builder.place(f"{name}.shelf", spare.stock)
            for counter in ("demands", "shortages", "used"):
                builder.variable(f"{name}.{counter}")

    def _team(self, title: str, team: Team) -> None:
        builder, name, key = self.builder, team_name(title), ("teams", title)
        if team.vessel is not None and team.vessel not in self.plant.fleet.by_name:
            raise unknown("vessel", team.vessel, self.plant.fleet.by_name, (*key, "vessel"))
        idle, done = builder.place(f"{name}.idle", team.count), f"{name}.done"
        builder.place(f"{name}.mobilising")
        builder.variable(f"{name}.calls")
        if team.voyage:
            way: dict[str, Any] = {"source": done, "target": idle, "vessel": team.vessel}
            builder.pipeline(
                f"{name}.home", team.voyage, (*key, "voyage"), slots=team.count, turn=Turn.SAIL_HOME, **way
            )
        elif team.stays:
            builder.transition(
                f"{name}.leaves", inputs=builder.place(done), outputs=idle, priority=int(Turn.SAIL_HOME)
            )

    def release_place(self, title: str) -> str:
        team = self.plant.teams[title]
        return f"{team_name(title)}.{'done' if team.voyage or team.stays else 'idle'}"

    def replenish(self) -> None:
        """Once every job has been added."""
        for title, spare in self.plant.spares.items():
            builder, name, key = self.builder, spare_name(title), ("spares", title)
            shelf, ordered = f"{name}.shelf", builder.place(f"{name}.ordered")
            way: dict[str, Any] = {"source": ordered, "target": shelf, "turn": Turn.TAKE_SPARE}
            if spare.refurbishing:
                builder.pipeline(
                    f"{name}.mended", spare.refurbishing, (*key, "refurbishing"), slots=spare.stock, **way
                )
            elif spare.lead_time:
                coming, claims = builder.variable(f"{name}.coming"), self.claims[title]
                builder.transition(
                    f"{name}.orders",
                    outputs=ordered,
                    guard=f"{shelf} + {coming} - {builder.fold('sum', claims)} < {spare.stock}",
                    assign={coming: f"{coming} + 1"},
                    priority=int(Turn.TAKE_SPARE),
                )
                way |= {"slots": spare.stock + len(claims), "assign": {coming: f"{coming} - 1"}}
                builder.pipeline(f"{name}.delivered", spare.lead_time, (*key, "lead_time"), **way)


class Job:
    """`since` is an expression for when it fell due, and `kind` the cause that its own work counts as."""

    def __init__(
        self, workshop: Workshop, name: str, variants: Sequence[Variant], since: str, kind: LossCause
    ) -> None:
        self._workshop, self._builder, self._name = workshop, workshop.builder, name
        self._variants, self._since, self._kind = variants, since, kind
        self._busy = self._builder.place(f"{name}.busy")
        self._phases: dict[LossCause, list[str]] = defaultdict(list)
        self._check_names()
        for spare in dict.fromkeys(variant.spare for variant in variants if variant.spare is not None):
            self._claim(spare)
        teams = dict.fromkeys(variant.team for variant in variants if variant.team is not None)
        self._routes = {team for team in teams if self._route(team)}
        self.endings = [self._work(variant) for variant in variants]
        workshop.used_teams.update(teams)

    @property
    def cause(self) -> str:
        """Why its subject is not back in order."""
        order = (
            self._kind,
            LossCause.WEATHER,
            LossCause.TRAVEL,
            LossCause.MOBILISATION,
            LossCause.SPARE,
            LossCause.TEAM,
        )
        return first_of([(any_of(self._phases[cause]), cause) for cause in order], LossCause.DEFERRED)

    def _check_names(self) -> None:
        plant = self._workshop.plant
        for variant in self._variants:
            for noun, title, known in (
                ("team", variant.team, plant.teams),
                ("spare", variant.spare, plant.spares),
            ):
                if title is not None and title not in known:
                    raise unknown(noun, title, known, variant.work.key_of(noun))

    def _held(self, spare: str) -> str:
        return self._builder.place(f"{self._name}.{spare_name(spare)}.held")

    def _ready(self, variant: Variant) -> list[str]:
        return [
            variant.due,
            variant.released,
            *([self._held(variant.spare)] if variant.spare is not None else []),
        ]

    def _priority(self, turn: Turn, variants: Sequence[Variant]) -> list[object]:
        rank = first_of([(variant.due, variant.priority) for variant in variants[:-1]], variants[-1].priority)
        return [int(turn), f"-({rank})", f"-{self._since}"]

    def _claim(self, title: str) -> None:
        builder, stock, held = self._builder, spare_name(title), self._held(title)
        name, shelf = f"{self._name}.{stock}", f"{stock}.shelf"
        variants = [variant for variant in self._variants if variant.spare == title]
        wanted, short = any_of(variant.due for variant in variants), builder.variable(f"{name}.short")
        lacks = builder.formula(f"{name}.lacks", f"({wanted}) and not {held}")
        demands, shortages = f"{stock}.demands", f"{stock}.shortages"
        builder.transition(
            f"{name}.takes",
            inputs=shelf,
            outputs=held,
            guard=lacks,
            assign={short: "0", demands: f"{demands} + 1 - {short}"},
            priority=self._priority(Turn.TAKE_SPARE, variants),
        )
        builder.transition(
            f"{name}.finds_none",
            guard=f"{lacks} and not {short}",
            assign={short: "1", demands: f"{demands} + 1", shortages: f"{shortages} + 1"},
            priority=int(Turn.NOTE_SHORTAGE),
        )
        unwanted = {"guard": f"not ({wanted}) and not {self._busy}", "priority": int(Turn.FALL_DUE)}
        builder.transition(f"{name}.gives_back", inputs=held, outputs=shelf, **unwanted)
        builder.transition(
            f"{name}.withdraws",
            guard=f"{short} and not {lacks}",
            assign={short: "0"},
            priority=int(Turn.FALL_DUE),
        )
        self._workshop.claims[title].append(lacks)
        self._phases[LossCause.SPARE].append(lacks)

    def _route(self, title: str) -> bool:
        """Bring a team to the job, unless it can begin the moment that it is free."""
        builder, team, pool = self._builder, self._workshop.plant.teams[title], team_name(title)
        variants = [variant for variant in self._variants if variant.team == title]
        wanted = any_of(all_of([*self._ready(variant), variant.when]) for variant in variants)
        self._phases[LossCause.TEAM].append(wanted)
        if not (team.travels or any(variant.waits_for_a_window for variant in variants)):
            return False
        name, key = f"{self._name}.{pool}", ("teams", title)
        engaged, there = builder.place(f"{name}.engaged"), builder.place(f"{name}.there")
        first = [there]
        if team.voyage:
            waits, sails = builder.spend(
                f"{name}.arrives",
                team.voyage,
                (*key, "voyage"),
                f"{name}.sailing",
                team.vessel,
                outputs=first,
            )
            self._phases[LossCause.WEATHER] += waits
            self._phases[LossCause.TRAVEL].append(sails)
            first = [f"{name}.sailing"]
        if team.mobilisation:
            ready, called = f"{name}.mobilised", f"{name}.mobilising"
            builder.spend(ready, team.mobilisation, (*key, "mobilisation"), called, outputs=first)
            builder.also_takes(ready, f"{pool}.mobilising")
            self._phases[LossCause.MOBILISATION].append(called)
            first = [called, f"{pool}.mobilising"]
        call = {"inhibitors": [engaged, self._busy], "guard": wanted}
        builder.transition(
            f"{name}.calls",
            inputs=f"{pool}.idle",
            outputs=[engaged, *first],
            assign={f"{pool}.calls": f"{pool}.calls + 1"},
            priority=self._priority(Turn.CALL_TEAM, variants),
            **call,
        )
        if team.stays:
            priority = self._priority(Turn.MOVE_ON, variants)
            builder.transition(
                f"{name}.moves_on", inputs=f"{pool}.done", outputs=[engaged, there], priority=priority, **call
            )
        builder.transition(
            f"{name}.is_not_needed",
            inputs=[there, engaged],
            outputs=self._workshop.release_place(title),
            guard=f"{self._busy} or not ({any_of(all_of(self._ready(variant)) for variant in variants)})",
            priority=int(Turn.BEGIN),
        )
        return True

    def _work(self, variant: Variant) -> str:
        builder, name, team = self._builder, f"{self._name}.{variant.name}", variant.team
        guard, inputs, outputs, taken = self._ready(variant), [], [], [self._busy]
        start: dict[str, Any] = {"priority": int(Turn.BEGIN)}
        vessel, assign = None, dict(variant.assign)
        if team is not None:
            pool, vessel = team_name(team), self._workshop.plant.teams[team].vessel
            outputs.append(self._workshop.release_place(team))
            if team in self._routes:
                inputs.append(f"{self._name}.{pool}.there")
                taken.append(f"{self._name}.{pool}.engaged")
            else:
                inputs.append(f"{pool}.idle")
                start = {
                    "priority": self._priority(Turn.CALL_TEAM, [variant]),
                    "assign": {f"{pool}.calls": f"{pool}.calls + 1"},
                }
        if team not in self._routes:
            guard.append(variant.when)
        if isinstance(variant.time, Tasks) and variant.live:
            tasks = builder.tasks(variant.time, variant.time_key, vessel)
            start = {"delay": TaskDelay.model_construct(tasks=tasks, until="begin")}
            builder.origins[f"{name}.begins"] = variant.time_key
            self._phases[LossCause.WEATHER].append(all_of([*guard, *inputs]))
        if variant.spare is not None:
            stock = spare_name(variant.spare)
            taken.append(self._held(variant.spare))
            assign[f"{stock}.used"] = f"{stock}.used + 1"
            outputs += [builder.place(f"{stock}.ordered")] * bool(
                self._workshop.plant.spares[variant.spare].refurbishing
            )
        if cost := variant.work.given.cost:
            assign[ACCOUNTS[self._kind]] = f"{ACCOUNTS[self._kind]} + {cost!r}"
        begun = f"{name}.begun"
        builder.transition(
            f"{name}.begins",
            inputs=inputs,
            outputs=[begun, self._busy],
            inhibitors=self._busy,
            guard=all_of(guard),
            **start,
        )
        ending = {"outputs": outputs, "assign": assign, "resets": variant.resets}
        waits, works = builder.spend(f"{name}.ends", variant.time, variant.time_key, begun, vessel, **ending)
        builder.also_takes(f"{name}.ends", *taken)
        self._phases[LossCause.WEATHER] += waits
        self._phases[self._kind].append(works)
        return f"{name}.ends"
