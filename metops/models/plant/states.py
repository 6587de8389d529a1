"""Expressions for the state of each block: its capacity, and whether it is good or running."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from metops.core.errors import KeyedError
from metops.core.types import Key
from metops.models.plant.inputs import unknown
from metops.models.plant.layout import PLANT, TWIN, UNIT, Block, Layout
from metops.models.plant.loss_attribution import Culprit, Link, LossNode
from metops.models.plant.net_builder import NetBuilder, all_of, first_of, identifier
from metops.models.plant.process import SLACK
from metops.models.plant.values import OTHERWISE, clauses

PLANT_UP = "plant.up"
_MOST_COPIES = 20_000

Assumed = frozenset[Block]  # needs that are taken as met, because they are what is being worked out


def name_of(block: Block) -> str:
    return identifier("u" if block.specification else "s", block.name)


def campaign_name(title: str) -> str:
    return identifier("c", title)


class States:
    """A job named J is to provide the place `J.busy`, and a unit, module or campaign X the formula `X.cause`."""

    def __init__(self, layout: Layout, builder: NetBuilder) -> None:
        self.layout, self.builder = layout, builder
        self.stoppers: dict[Block, list[LossNode]] = defaultdict(list)  # the campaigns that stop each block
        self.stopped: dict[str, list[Block]] = {}
        for title, campaign in layout.plant.campaigns.items():
            name, key = campaign_name(title), ("campaigns", title, "stops")
            leaf = LossNode(f"not {name}.busy", culprit=Culprit(title, "campaign"), cause=f"{name}.cause")
            self.stopped[title] = (
                [layout.root] if campaign.stops == (PLANT,) else layout.find(campaign.stops, key)
            )
            for block in self.stopped[title]:
                self.stoppers[block].append(leaf)
        self._circles = _circles(layout.blocks)
        self._nodes: dict[tuple[Block, Assumed], tuple[LossNode, LossNode]] = {}

    def _known(self, name: str) -> bool:
        return name in self.builder.sections["formulas"]

    def state(self, unit: Block) -> str:
        """0 when it has no failure, and else the number of its mode."""
        return self.builder.variable(f"{name_of(unit)}.state")

    def preventive_jobs(self, unit: Block) -> list[str]:
        assert unit.specification
        return [f"{name_of(unit)}.preventive{i}" for i in range(len(unit.specification.preventive))]

    def intact(self, block: Block, *, bypassed: bool = True) -> str:
        """The capacity that its failures alone leave it."""
        if bypassed and block.bypass:
            return f"max({self.intact(block, bypassed=False)}, {block.bypass!r})"
        if self._known(name := f"{name_of(block)}.intact"):
            return name
        if not block.specification:
            return self.builder.formula(
                name, self._joined(block, [self.intact(member) for member in block.members])
            )
        capacities = [mode.given.capacity for mode in block.specification.modes.values()]
        state = self.state(block)
        table = ", ".join(map(repr, capacities))
        return self.builder.formula(name, f"pick({state}, 1, {table})" if any(capacities) else f"not {state}")

    def own(self, unit: Block) -> str:
        """A unit's capacity, whatever the rest of the plant is doing."""
        assert unit.specification
        name, jobs = name_of(unit), self.preventive_jobs(unit)
        if any(mode.given.capacity for mode in unit.specification.modes.values()):
            jobs.append(f"{name}.repair")
        idle = [f"(not {self.builder.place(f'{job}.busy')})" for job in jobs]
        return self.builder.formula(f"{name}.own", " * ".join([self.intact(unit), *idle]))

    def _joined(self, block: Block, values: list[str]) -> str:
        if not block.capacities:
            return self.builder.fold("min", values, "1")
        if len(set(block.capacities)) == 1:
            total = f"{block.capacities[0]!r} * {self.builder.fold('sum', values)}"
        else:
            total = self.builder.fold(
                "sum", [f"{c!r} * {v}" for c, v in zip(block.capacities, values, strict=True)]
            )
        if block.needed == 1:
            return f"min(1, {total})"
        return f"min(1, {total}) * ({self.builder.fold('sum', [f'{value} > 0' for value in values])} >= {block.needed})"

    def node(self, block: Block, assumed: Assumed = frozenset()) -> LossNode:
        """Its capacity, after its needs, its stoppages and its bypass."""
        return self._pair(block, assumed)[1]

    def working(self, block: Block) -> str:
        """Its capacity without its bypass."""
        return PLANT_UP if block is self.layout.root else self._pair(block, frozenset())[0].value

    def _pair(self, block: Block, assumed: Assumed) -> tuple[LossNode, LossNode]:
        circle = self._circles.get(block)
        assumed = frozenset(
            other for other in assumed if circle is not None and self._circles.get(other) == circle
        )
        if (block, assumed) not in self._nodes:
            if len(self._nodes) > len(self.layout.blocks) + _MOST_COPIES:
                remedy = "Let them need one stage that holds what they have in common."
                raise KeyedError(
                    "too many units and stages need each other in circles.", remedy, key=block.key
                )
            name = name_of(block) + (
                f".{identifier('given', repr(sorted(map(name_of, assumed))))}" if assumed else ""
            )
            working = bypassed = self._working(block, assumed, name)
            if block.bypass:
                value = self.builder.formula(f"{name}.bypassed", f"max({working.value}, {block.bypass!r})")
                bypassed = LossNode(value, [Link(working)])
            self._nodes[block, assumed] = working, bypassed
        return self._nodes[block, assumed]

    def _working(self, block: Block, assumed: Assumed, name: str) -> LossNode:
        own_name, members = name_of(block), [self.node(member, assumed) for member in block.members]
        links = [Link(member) for member in members]
        if block.specification:
            culprit = Culprit(block.name, block.specification.type)
            links = [Link(LossNode(self.own(block), culprit=culprit, cause=f"{own_name}.cause"))]
        elif block.capacities:
            value = self.builder.formula(
                f"{name}.trains", self._joined(block, [member.value for member in members])
            )
            shares = [
                Link(member, weight=repr(c)) for member, c in zip(members, block.capacities, strict=True)
            ]
            links = [Link(LossNode(value, shares, parallel=True))]
        links += map(Link, self.stoppers.get(block, ()))
        if block.module:  # one that is renewed before it has failed has no failed units to blame
            early = f"not ({own_name}.repair.busy and {self.intact(block, bypassed=False)} > 0)"
            links.append(
                Link(LossNode(early, culprit=Culprit(block.name, "module"), cause=f"{own_name}.cause"))
            )
        for need in block.needs:
            if need not in assumed:
                node = self.node(need, assumed | {need})
                links.append(Link(node, f"{node.value} > 0", value=f"{node.value} > 0"))
        if len(links) == 1 and not links[0].rank:
            return links[0].node
        values = [link.rank or link.node.value for link in links]
        return LossNode(self.builder.formula(f"{name}.value", self.builder.fold("min", values, "1")), links)

    def on_duty(self, block: Block) -> str:
        """False for a train on standby while those before it can carry the whole flow."""
        stage = block.owner
        if not (stage and stage.standby and block.holders == [stage]):
            return "true"
        if not self._known(f"{name_of(block)}.on_duty"):
            carried = running = "0"
            for train, share in zip(stage.members, stage.capacities, strict=True):
                name, value = f"{name_of(stage)}.{name_of(train)}", self.node(train).value
                if train.holders == [stage]:
                    wanted = f"{carried} < {1 - SLACK!r} or {running} < {stage.needed}"
                    self.builder.formula(f"{name_of(train)}.on_duty", wanted)
                carried = self.builder.formula(f"{name}.carried", f"{carried} + {share!r} * ({value})")
                running = self.builder.formula(f"{name}.running", f"{running} + ({value} > 0)")
        return f"{name_of(block)}.on_duty"

    def switched_on(self, block: Block) -> str:
        """Above zero if it runs whenever its owner does."""
        duty = self.on_duty(block)
        return self.working(block) if duty == "true" else all_of([self.working(block), duty])

    def runs(self, block: Block) -> str:
        if not block.owner:
            return PLANT_UP
        if self._known(name := f"{name_of(block)}.runs"):
            return name
        return self.builder.formula(name, f"{self.switched_on(block)} and {self.runs(block.owner)}")

    def good(self, block: Block) -> str:
        """No unit in it has a failure or is being maintained."""
        if self._known(name := f"{name_of(block)}.good"):
            return name
        if not block.specification:
            return self.builder.formula(
                name, self.builder.fold("min", [self.good(unit) for unit in block.units()], "1")
            )
        faults = [self.state(block), *(f"{job}.busy" for job in self.preventive_jobs(block))]
        return self.builder.formula(name, f"not ({' or '.join(faults)})")

    def _is(self, block: Block, state: str) -> str:
        if state == "good":
            return self.good(block)
        holds = self.runs(block) if state in ("running", "stopped") else self.working(block)
        return f"(not {holds})" if state in ("down", "stopped") else f"({holds} > 0)"

    def condition(self, text: str | None, subject: Block | None, key: Key) -> str:
        """An expression for a condition in a user's words. `subject` is the unit or module that it is about."""
        words = []
        for clause in clauses(text) if text else ():
            if clause.subject in (UNIT, TWIN) and subject is None:
                raise KeyedError(f"a campaign has no '{clause.subject}'.", "Name a unit or a stage.", key=key)
            if clause.subject == TWIN and subject:
                holds = self._twins_are(subject, clause.state, key)
            else:
                known = {PLANT: self.layout.root, UNIT: subject}.get(clause.subject)
                if not known and clause.subject not in self.layout.named:
                    raise unknown(
                        "unit or stage", clause.subject, [PLANT, UNIT, TWIN, *self.layout.named], key
                    )
                blocks = [known] if known else self.layout.named[clause.subject]
                holds = self.builder.fold("min", [self._is(block, clause.state) for block in blocks])
            words += [f"(not {holds})" if clause.negated else holds, clause.then]
        return " ".join(words).strip() or "true"

    def _twins_are(self, unit: Block, state: str, key: Key) -> str:
        """True of one that has none, so that a study still runs when its count is varied down to 1."""
        if not unit.specification:
            raise KeyedError("only a unit has a twin.", "Name a unit or a stage.", key=key)
        if not self._known(name := f"{name_of(unit.twins[0])}.twins_{state}"):
            self.builder.formula(
                name, self.builder.fold("sum", [self._is(twin, state) for twin in unit.twins])
            )
        return f"({name} - {self._is(unit, state)} == {len(unit.twins) - 1})"

    def priority(self, rules: dict[str, float], subject: Block | None, key: Key) -> str:
        choices = [
            (self.condition(text, subject, (*key, text)), repr(rank))
            for text, rank in rules.items()
            if text != OTHERWISE
        ]
        return first_of(choices, repr(rules[OTHERWISE]))


def _circles(blocks: list[Block]) -> dict[Block, int]:
    """Blocks that depend on each other get the same number."""
    graph = {block: [*block.members, *block.needs] for block in blocks}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        index = {block: i for i, block in enumerate(blocks)}
        ends = list(
            zip(*((index[block], index[other]) for block in blocks for other in graph[block]), strict=True)
        )
        matrix = coo_array(([1] * len(ends[0]), ends), shape=(len(blocks),) * 2)
        return dict(zip(blocks, connected_components(matrix, connection="strong")[1].tolist(), strict=True))
    return {}
