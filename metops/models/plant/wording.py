"""A plant in words, so that a reader can check what was understood."""

from collections import Counter
from datetime import timedelta
from typing import Any

from metops.core.clock import format_duration, ticks
from metops.core.model import Model
from metops.core.text import listed
from metops.models.plant.inputs import PlantInput
from metops.models.plant.layout import Block, Layout
from metops.models.plant.values import OTHERWISE, Distribution, MaintenanceTasks
from metops.sequencing.tasks import ListedTask, listed_tasks


def structure(layout: Layout) -> dict[str, str]:
    plant = layout.plant
    facts = {
        "In series": _counted(
            [_label(block, layout) for block in layout.line] + ["the wells"] * bool(plant.wells)
        )
    }
    for name in (*plant.stages, *plant.wells):
        facts[name] = _described(layout.named[name][0], layout)
    for name, stage in plant.stages.items():
        facts[name] += f"; handles {listed(stage.stream)}" if stage.stream else ""
        facts[name] += f"; throughput {stage.throughput:,.12g}" if stage.throughput else ""
        facts[name] += "; what it cannot take is lost" * (stage.excess == "lost")
    for name, sources in layout.lifts.items():
        facts[name] += f"; gas lift from {listed(source.name for source in sources)}"
    for name, outlet in layout.outlets.items():
        facts[outlet.name] = f"{_described(outlet, layout)}; after a tank of {plant.tanks[name].volume:,.12g}"
    for name in plant.units:
        if needs := layout.named[name][0].need_names:
            facts[name] = f"needs {listed(needs)}"
    return facts


def _counted(words: list[str]) -> str:
    return ", ".join(word if count == 1 else f"{count} × {word}" for word, count in Counter(words).items())


def _label(block: Block, layout: Layout) -> str:
    if block.specification:
        return str(block.key[1]) if block.key[0] == "units" else block.specification.type
    return block.name if block.name in layout.named else f"({_described(block, layout)})"


def _described(block: Block, layout: Layout) -> str:
    labels = [_label(member, layout) for member in block.members]
    if block.capacities:
        trains = _counted(
            [f"{label} at {100 * share:.3g}%" for label, share in zip(labels, block.capacities, strict=True)]
        )
        text = f"{trains} in parallel" + f", {block.needed} needed" * (block.needed > 1)
        text += ", spare ones on standby" * block.standby
    else:
        text = _counted(labels) + " in series" * (len(labels) > 1) or "no equipment"
    text += f"; needs {listed(block.need_names)}" if block.need_names else ""
    text += f"; {100 * block.bypass:.3g}% can bypass it" if block.bypass else ""
    return text + "; renewed whole" * bool(block.module)


def equipment(layout: Layout) -> dict[str, str]:
    """What each unit or type came to, after its defaults and types."""
    facts = {}
    for block in layout.blocks:
        if block.module:
            facts[f"{block.name} (module)"] = _settings(block.module)
        if not block.specification or (label := _label(block, layout)) in facts:
            continue
        given, modes = block.specification.equipment.given, block.specification.modes
        lines = [f"{name}: " * (len(modes) > 1) + _settings(mode.given) for name, mode in modes.items()]
        lines += [f"preventive: {_settings(plan.given)}" for plan in block.specification.preventive]
        lines.append(_settings(given, only=("ageing", "age", "fuel")))
        facts[label] = "\n".join(filter(None, lines)) or "never fails"
    return facts


def maintenance(plant: PlantInput) -> dict[str, str]:
    sections: dict[str, dict[str, Any]] = {
        "team": plant.teams,
        "spare": plant.spares,
        "campaign": plant.campaigns,
    }
    return {
        f"{name} ({noun})": _settings(entry) or "count 1"
        for noun, section in sections.items()
        for name, entry in section.items()
    }


def _settings(given: Model, only: tuple[str, ...] = ()) -> str:
    """Those that are not at their defaults, the times first."""
    fields = type(given).model_fields
    changed = [
        (name, value) for name, value in given if value != fields[name].default and name in (only or fields)
    ]
    changed.sort(
        key=lambda item: (
            item[0] not in ("mttf", "life", "every"),
            not isinstance(item[1], Distribution | MaintenanceTasks),
        )
    )
    return "; ".join(f"{name.replace('_', ' ')} {_value(value)}" for name, value in changed)


def _value(value: Any) -> str:
    match value:
        case Distribution(law="fixed"):
            return _value(value.duration)
        case Distribution():
            parameters = (
                f"{name} {_value(each)}{'/h' * (name == 'rate')}"
                for name, each in value
                if each is not None and name != "law"
            )
            return f"{value.law} ({', '.join(parameters)})"
        case MaintenanceTasks():
            return f"by tasks of {', '.join(map(_task, listed_tasks(value.tasks)))}"
        case timedelta():
            return format_duration(ticks(value))
        case dict():
            return ", ".join(
                f"{rank:g}" + f" if {rule}" * (rule != OTHERWISE) for rule, rank in value.items()
            )
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:,.10g}"
    return listed(map(_value, value)) if type(value) is tuple else str(value)


def _task(each: ListedTask) -> str:
    times, limits = f"{each.repeats} × " * (each.repeats > 1), each.task.limits
    return times + _value(each.task.duration) + (f" at {listed(limits)}" if limits else "")
