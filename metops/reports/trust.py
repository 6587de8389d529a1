"""The section of every report that says what its figures rest on."""

import pandas as pd

from metops.core.result import CAVEATS, Result
from metops.reports.document import Block, Columns, Facts, Section, Table
from metops.reports.tables import headed_table

# Known biases, which the terminal prints too. The rest apply to nearly every study.
_PRINTED = ("synthetic_weather", "time_step", "rounding", "scaled_weather")


def trust_section(result: Result, columns: Columns) -> Section:
    """`columns` has the heading and format of each of the result's headline figures."""
    stated = {name: result.conventions[name] for name in CAVEATS if name in result.conventions}
    blocks: list[Block] = []
    if stated:
        blocks.append(Facts({CAVEATS[name]: text for name, text in stated.items()}))
    if printed := {CAVEATS[name]: text for name, text in stated.items() if name in _PRINTED}:
        blocks.append(Facts(printed, terminal=True, page=False))
    if result.with_gaps_as_storms:
        blocks.append(_beside_storms(result.headline(), result.with_gaps_as_storms, columns))
    return Section("How far to trust this", blocks)


def _beside_storms(headline: dict[str, float], in_storms: dict[str, float], columns: Columns) -> Table:
    frame = pd.DataFrame([headline, in_storms], ["Left out", "Taken as storms"])
    columns = {key: columns.get(key, (key, ",.6g")) for key in headline}
    return headed_table("With the gaps taken as storms", frame, "Gaps", columns, terminal=True)
