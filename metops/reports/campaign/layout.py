"""The order of a campaign's report, which is the same for one sequence and for parallel ones."""

from dataclasses import replace

from metops.reports.campaign import common, finish
from metops.reports.campaign.durations import completion_section, duration_section
from metops.reports.campaign.progress import milestones_section, s_curve
from metops.reports.campaign.schedule import schedule_section
from metops.reports.campaign.start_date import best_start_sentence, start_date_section
from metops.reports.campaign.times import CampaignResult, is_dated
from metops.reports.campaign.voyages import voyage_sections
from metops.reports.campaign.waiting import waiting_section, waiting_sentence
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import Document, Facts, KeyFigure, Section, Table
from metops.reports.wording import paragraph


def campaign_document(
    result: CampaignResult,
    title: str,
    *,
    findings: str,
    figures: list[KeyFigure],
    losses: list[Section],
    cost: Section,
    timelines: Section,
    work: Section,
) -> Document:
    """The keywords are what the kind has to say for itself. `title` is for a study without a name."""
    times = [duration_section(result), completion_section(result)]
    closing = [*voyage_sections(result), timelines, coverage_section(result.weather), work]
    figures = [*common.duration_figures(result), *figures]
    if is_dated(result):
        cost_sentence, basis = common.cost_sentence(result), common.basis_sentence(result)
        opening = finish.finish_sentences(result)
        answer = paragraph(
            opening, waiting_sentence(result), cost_sentence, best_start_sentence(result), basis
        )
        if findings:
            losses[0].blocks.insert(0, findings)
        figures = [*finish.finish_figures(result), *(replace(figure, page=False) for figure in figures)]
        sections = [
            Section("Finish date and progress", [*s_curve(result), *finish.finish_tables(result)]),
            milestones_section(result),
            schedule_section(result),
            waiting_section(result),
            _unprinted(cost),
            start_date_section(result),
            *map(_unprinted, [*times, *losses]),
        ]
    else:
        answer = paragraph(common.finishing_sentences(result), common.cost_sentence(result), findings)
        plan = []
        if len(result.milestones) or len(result.progress):
            plan = [
                Section("Progress", s_curve(result)),
                milestones_section(result),
                schedule_section(result),
            ]
        sections = [*times, *plan, *losses, cost]
    stated = dict(result.study.title_block or {})
    return Document(
        result.study.name or title,
        answer,
        [*figures, *common.cost_figures(result)],
        [*sections, *closing],
        record_line(result.weather),
        {key.capitalize(): text for key, text in stated.items() if text},
    )


def _unprinted(section: Section) -> Section:
    """Detail that the terminal leaves to the page."""
    blocks = [
        replace(block, terminal=False) if isinstance(block, Table | Facts) else block
        for block in section.blocks
    ]
    return Section(section.title, blocks)
