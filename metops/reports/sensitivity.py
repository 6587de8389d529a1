"""The report that ranks a study's inputs."""

import numpy as np

from metops.core.text import counted
from metops.reports.build import document_for, report_for
from metops.reports.document import Block, Chart, Document, Facts, Section, Table, shown
from metops.reports.figures import BLUE, INK, ORANGE, percent_axis, short
from metops.reports.plotting import Figure, row_axis
from metops.studies.sensitivity import SensitivityResult

_LEADERS = 20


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
    frame = ranking.table.astype({"value": str}).rename(columns=names).rename_axis("Input")
    if frame["Standard error"].isna().all():
        del frame["Standard error"]
    fine = ".3%" if spec.endswith("%") else spec
    formats = dict.fromkeys(names.values(), fine) | {"Elasticity": "+.3f"}
    note = "The swing is the change from the lower value to the higher. Elasticity is the relative change in the "
    note += "figure for each relative change in the input."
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
        answer += (
            f" {counted(len(ranking.not_ranked), 'other')} could not be moved; try --vary on whole numbers."
        )
        sections.append(Section("Inputs that could not be moved", [Facts(ranking.not_ranked)]))
    study = document_for(ranking.base)
    return Document(study.title, answer, [], sections, study.subtitle)


def _tornado(ranking: SensitivityResult, heading: str, spec: str, step: str) -> Chart:
    leaders, base = ranking.table.iloc[:_LEADERS], ranking.base.headline()[ranking.by]

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), np.arange(len(leaders))
        lower, higher = leaders["lower"] - base, leaders["higher"] - base
        one_side = (lower * higher > 0).to_numpy()  # then the two bars share the row's height
        for side, change, shade, shift in (("lower", lower, BLUE, -0.16), ("higher", higher, ORANGE, 0.16)):
            heights = np.where(one_side, 0.32, 0.64)
            axes.barh(
                rows + shift * one_side, change, heights, base, color=shade, label=f"input {step} {side}"
            )
        labels = [f"{short(label[::-1], 52)[::-1]}  ({value})" for label, value in leaders["value"].items()]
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
