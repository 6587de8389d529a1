"""The report that ranks a study's inputs."""

import numpy as np
import pandas as pd

from metops.core.text import counted
from metops.reports.build import document_for, report_for
from metops.reports.document import Block, Chart, Document, Section, Table, in_shown_unit, shown
from metops.reports.figures import BLUE, INK, ORANGE, percent_axis, short
from metops.reports.plotting import Figure, row_axis
from metops.studies.sensitivity import SensitivityResult

_LEADERS = 20
_MOST_NAMED = 12  # for one reason


def document(ranking: SensitivityResult) -> Document:
    heading, spec = report_for(ranking.base).headline(ranking.base).get(ranking.by, (ranking.by, ",.6g"))
    step, base = f"{100 * ranking.step:g}%", ranking.base.headline()[ranking.by]
    names = {
        "value": "Value",
        "lower": f"At -{step}",
        "higher": f"At +{step}",
        "swing": "Swing",
        "standard_error": "Standard error",
        "elasticity": "Elasticity",
    }
    frame = ranking.table.rename(columns=names).rename_axis("Input")
    frame["Value"] = [value if type(value) in (int, float) else str(value) for value in frame["Value"]]
    if frame["Standard error"].isna().all():
        del frame["Standard error"]
    fine = ".3%" if spec.endswith("%") else spec
    formats = dict.fromkeys(names.values(), fine) | {"Value": "", "Elasticity": "+.3f"}
    note = "The swing is the change from the lower value to the higher. Elasticity is the relative change in the "
    note += (
        "figure for each relative change in the input. A table or a list moves as a whole, and a sector or a "
    )
    note += (
        "shift by its width. A whole number moves to the nearest one, and its effect is scaled to the step."
    )
    blocks: list[Block] = [
        _tornado(ranking, heading, spec, step),
        Table(
            "The inputs that matter most", frame.iloc[:_LEADERS], formats, note, terminal=True, sheet=False
        ),
        Table("All inputs", frame, formats, note, page=False),
    ]
    sections = [Section("Ranking", blocks)]
    answer = f"{heading} is {shown(base, spec)}. Of {counted(len(frame), 'input')}, each moved by {step} either way, "
    answer += f"{frame.index[0]} matters most." if frame["Swing"].ne(0).any() else "none changes it."
    if ranking.not_ranked:
        answer += f" The ranking leaves out {counted(len(ranking.not_ranked), 'other number')}."
        sections.append(_left_out(ranking.not_ranked))
    study = document_for(ranking.base)
    return Document(study.title, answer, [], sections, study.subtitle, study.title_block)


def _left_out(reasons: dict[str, str]) -> Section:
    by_reason: dict[str, list[str]] = {}
    for label, reason in reasons.items():
        by_reason.setdefault(reason, []).append(label)
    pooled = {}
    for reason, labels in by_reason.items():
        more = f" and {len(labels) - _MOST_NAMED:,} more" if len(labels) > _MOST_NAMED else ""
        pooled[", ".join(labels[:_MOST_NAMED]) + more] = reason
    brief, every = (pd.DataFrame({"Reason": rows}).rename_axis("Input") for rows in (pooled, reasons))
    note = (
        "The workbook has a row for each. Keys that the study leaves to their defaults are not ranked either."
    )
    return Section(
        "Numbers that are not ranked",
        [
            Table("Not ranked", brief, note=note, terminal=True, sheet=False),
            Table("Not ranked", every, page=False),
        ],
    )


def _tornado(ranking: SensitivityResult, heading: str, spec: str, step: str) -> Chart:
    leaders, base = ranking.table.iloc[:_LEADERS], in_shown_unit(ranking.base.headline()[ranking.by], spec)

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), np.arange(len(leaders))
        lower, higher = (in_shown_unit(leaders[side], spec) - base for side in ("lower", "higher"))
        one_side = (lower * higher > 0).to_numpy()  # then the two bars share the row's height
        for side, change, shade, shift in (("lower", lower, BLUE, -0.16), ("higher", higher, ORANGE, 0.16)):
            heights = np.where(one_side, 0.32, 0.64)
            axes.barh(
                rows + shift * one_side, change, heights, base, color=shade, label=f"input {step} {side}"
            )
        labels = [
            f"{short(label[::-1], 52)[::-1]}  ({short(str(value), 26)})"
            for label, value in leaders["value"].items()
        ]
        row_axis(axes, labels)
        axes.set_xlabel(heading)
        axes.axvline(base, color=INK, linewidth=0.8)
        axes.use_sticky_edges = False
        axes.grid(False, axis="y")
        axes.locator_params("x", nbins=5)
        if spec.endswith("%"):
            percent_axis(axes.xaxis)
        figure.legend(loc="outside upper right", ncols=2)

    caption = "One input is moved at a time, on the same weather and the same random numbers."
    return Chart(caption, draw, 1.1 + 0.27 * len(leaders))
