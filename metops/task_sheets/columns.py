"""What the heading of a column means."""

import re
from dataclasses import dataclass, replace
from functools import cache

from metops.records.headings import ColumnHeading, split_unit, tidied, unit_of
from metops.records.recognition import recognise
from metops.records.synonyms import parse, plain
from metops.records.vocabulary import VARIABLES
from metops.sequencing.tasks import Linked, Repeat, Task
from metops.task_sheets.cells import is_unit, time_unit

# Each of these keys has a column under its own name, so a key that is added to the models needs nothing here.
FIELDS = {
    name: field
    for model in (Task, Linked, Repeat)
    for name, field in model.model_fields.items()
    if name not in ("tasks", "linked")
}
DURATIONS = ("duration", "min", "likely", "max")
BY_DEFAULT = "by default"  # after a unit: it is the one that a limit with no unit has, so it is not written

_DURATION = "(duration|dur|dauer|duur|varighet|varighed|duree|duracion|duracao|durata)"
_TIME = rf"( ?({_DURATION}|time|estimate|case))?"
_WORK = "(activity|task|operation|step|work)"
# The roles of columns, with their headings as `plain` spells them, and without the unit. The first to match holds.
_ROLES = {
    "name": rf"{_WORK}( name| title)?|name|activities|tasks|aktivitat|aktivitet|activiteit|activite|actividad"
    r"|atividade|attivita|vorgang|vorgangsname|aufgabe|tatigkeit|taak|oppgave|tache|tarea|tarefa",
    "description": rf"({_WORK} )?description|beschreibung|omschrijving|beskrivelse|descripcion|item",
    "id": rf"({_WORK} |item |line )?(id|no|nr|num|number|ref|code)|wbs( code)?|outline number"
    r"|pos|seq(uence)?( no)?|row",
    "level": r"(outline |indent )?level",
    "type": rf"({_WORK} |row )?(type|kind)",
    "group": r"(sub ?)?(group|phase|block|stage|section|cycle|gruppe|groep|groupe|fase|grupo)( name)?",
    "repeat": r"(no of |number of |group |phase )?(repeats?|repetitions?|reps|times|cycles|passes)( count)?"
    r"|count|quantity|qty|anzahl|aantal|antall|wiederholungen",
    "link": r"link(ed)?( group)?",
    "milestone": r"(is )?milestone|meilenstein",
    "interruptible": r"(is )?interrupt[ia]ble|can be (interrupted|suspended|stopped)|suspendable|unterbrechbar",
    "daylight": r"(needs |requires )?(daylight|daytime)( only| required| needed)?|tageslicht",
    "daylight to start": r"start (in )?daylight( only)?|daylight (to|at) start",
    "law": r"distribution|law",
    "min": rf"{_TIME} ?(min|minimum|optimistic|shortest|best|low){_TIME}",
    "likely": rf"{_TIME} ?(most likely|likely|most probable|ml){_TIME}|{_DURATION} mode",
    "max": rf"{_TIME} ?(max|maximum|pessimistic|longest|worst|high){_TIME}",
    "duration": rf"({_WORK} )?((net|nett|base|planned|estimated|est|nominal|unit) )?{_DURATION}( net| each)?",
    "limits": r"((other|weather|operational|operating) )?(limits?|criteria)",
    "start_limits": r"(other )?start (limits?|criteria)",
    "min_window": r"min(imum)? (weather )?window",
    "learning": r"learning( rate| curve)?",
    "day_rate": r"day ?rate",
    "speed": r"((vessel|transit|sailing|tow|towing) )?speed",
    "note": r"(notes?|comments?|remarks?|bemerkung(en)?|opmerking(en)?|kommentar|merknad(er)?)\b.*",
    "total": rf"(total|cumulative|cum|accumulated|running total){_TIME}",
}
_ROLES |= {name: plain(name) for name in FIELDS if name not in _ROLES}
_SAYS_NOTHING = re.compile(r"-?|(?i:y/n|yes/no|x|no\.?)|#|([A-Z]{3}|[$€£])( ?(/|per) ?(d|day))?")
_UPPER = re.compile(r"\b(max|maximum|maximal|maximale|maks|upper|highest)\b")
_LOWER = re.compile(r"\b(min|minimum|minimal|minimale|lower|lowest)\b")
_START = re.compile(r"\b((to|at|for) )?start(ing)?\b")
_LIMIT = re.compile(
    r"\b(limits?|limiting|lim|criteri(a|on)|threshold|allow(able|ed)|permissible|operational|operating|weather"
    r"|oplim|grenzwert|grenze|limiet|grense|limite)\b"
)
_AVERAGING = re.compile(r"\b\d+ ?min(ute)?s?\b")
_OTHER_VARIABLES = {
    "wind": r"vw|uw|u10",
    "visibility": r"vis|visibility|sicht|sichtweite|zicht|sikt|visibilite|visibilidad",
    "gust": r"(wind )?gusts?( speed)?",
    **{name: name for name in ("hmax", "heave", "roll", "pitch")},
}
# In a heading that is not understood, these show that leaving the column out could change the answer.
_WEIGHTY = re.compile(
    rf"\b({_DURATION}|time|hours?|hrs|days?|night\w*|dark\w*|daylight|shifts?|season\w*|window|delay|lag|wait\w*|wow"
    r"|contingenc\w+|margin|buffer|allowance|factor|alpha|efficiency|rates?|costs?|repe\w+|trips?|loops?|per|units?"
    r"|learning|link\w*|continuous|\w*interrupt\w*|suspend\w*|predecessors?|successors?|depend\w*|parallel"
    r"|resources?|include\w*|exclude\w*|active|enabled|skip|option\w*|complete|remaining|constraints?|earliest"
    r"|restrict\w*|conditions?|ice|fog|rain|lightning|tid(e|al)|temp\w*|vis|visibility|motions?|heave|roll|pitch"
    r"|p\d\d|hs\w*|sea\w*|(no|number) of|^x$|frequency|occurrences|multiplier|extra|probability"
    r"|pcs|pieces|amount|off|locations|bans?|split\w*|24 7)\b"
)
_WEATHER_IDEAS = {"wave", "wind", "current", "part", "period", "speed", "other"}


@dataclass(frozen=True)
class TaskColumn:
    heading: str
    role: str  # one of `_ROLES`; `limit` for one variable; `unknown`
    unit: str = ""
    by_default: bool = False
    index: int = 0
    # Of a limit on one variable:
    variable: str = ""
    operator: str = ""  # empty if each cell has to say
    key: str = "limits"


@cache
def is_time(key: str) -> bool:
    return key in FIELDS and "timedelta" in str(FIELDS[key].annotation)


def column_of(heading: str) -> TaskColumn:
    heading = tidied(heading)
    text, unit = _without_unit(heading.replace(f" {BY_DEFAULT}", ""))
    column = TaskColumn(heading, "unknown", time_unit(unit) or unit, BY_DEFAULT in heading)
    words = plain(text)
    if heading == "#":
        return replace(column, role="id")
    if words in ("", "time", "net", "net time", "zeit") and column.unit in ("min", "h", "d", "w"):
        return replace(column, role="duration")
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)
    if role is None:
        return _limit_column(column, text) or column
    takes_time = role in (*DURATIONS, "total") or is_time(role)
    takes_share = role in ("contingency", "learning", "cov")
    suits = (
        (takes_time and time_unit(unit))
        or (takes_share and unit == "%")
        or column.by_default
        or role == "speed"
    )
    return replace(column, role=role) if suits or not unit or role == "note" else column


def _without_unit(heading: str) -> tuple[str, str]:
    """Whatever else stands in brackets is kept, as it may change the meaning: `Duration (with weather)`."""
    parts = re.split(r"[()\[\]{}]", heading)
    bracketed = [each.strip() for part in parts[1::2] for each in re.split(r"[,;@]| at ", part)]
    bracketed = [each for each in bracketed if not _SAYS_NOTHING.fullmatch(each)]
    unit = next(filter(is_unit, reversed(bracketed)), "")
    same = (time_unit(unit), unit_of(unit))  # a row of units may say it again
    bracketed = [
        each for each in bracketed if not (is_unit(each) and (time_unit(each), unit_of(each)) == same)
    ]
    text = " ".join([*parts[::2], *bracketed]).strip()
    if any(map(unit_of, bracketed)):
        return text, "two units"
    if unit or re.search(r"\bmin\W*$", text, re.IGNORECASE):  # more likely a minimum than minutes
        return text, unit
    name, unit = split_unit(text)
    last = re.fullmatch(r"(?:(.*?)(?: in)?[\s_,/]+)?([^\W\d_]+|%)\.?", text)
    if not unit and last and (time_unit(last[2]) or last[2] == "%") and (last[1] or len(last[2]) > 1):
        return last[1] or "", last[2]
    return name, unit


def _limit_column(column: TaskColumn, text: str) -> TaskColumn | None:
    words = _AVERAGING.sub("", plain(text))
    operators = set(re.findall("[<>]=?", text.replace("≤", "<=").replace("≥", ">=")))
    for pattern, operator in ((_UPPER, "<="), (_LOWER, ">=")):
        if pattern.search(words) and operator[0] not in operators:
            operators.add(operator)
    subject = words
    for pattern in (_UPPER, _LOWER, _START, _LIMIT):
        subject = " ".join(pattern.sub("", subject).split())
    unit = unit_of(column.unit)
    variable = _variable(subject, unit is not None and unit.dimension == "length")
    if len(operators) > 1 or (column.unit and not unit and column.unit != "%"):
        return None
    if words in ("h max", "max h"):
        variable = "hmax"
    if not variable and not (operators and subject[:1].isalpha()):
        return None
    is_open = variable in ("tp", "tz", "te") or variable.endswith("_dir")
    usual = "" if is_open else ">=" if variable == "visibility" else "<="
    return replace(
        column,
        role="limit",
        variable=variable or subject.replace(" ", "_"),
        operator=operators.pop() if operators else usual,
        key="start_limits" if _START.search(words) else "limits",
    )


def _variable(subject: str, is_length: bool) -> str:
    match = recognise(ColumnHeading(subject))
    if match and match.quantity in VARIABLES and not match.unknown:
        return match.quantity + ("" if match.height in (None, 10) else f"_{match.height:g}m")
    if is_length and parse(subject).ideas == {"wave"} and not parse(subject).unknown:  # `Sea state (m)`
        return "hs"
    return next((name for name, pattern in _OTHER_VARIABLES.items() if re.fullmatch(pattern, subject)), "")


def could_change_the_answer(column: TaskColumn) -> bool:
    """For a column that is not understood, judging by its heading."""
    words = plain(column.heading)
    if re.fullmatch(
        r"(water )?depth( \w+)?|cost (code|cent(er|re))|(start|finish|end)( date| time| day)?", words
    ):
        return False
    patterns = (_WEIGHTY, _UPPER, _LOWER, _LIMIT)
    is_marked = column.unit or re.search("[<>≤≥±×]", column.heading) or parse(words).ideas & _WEATHER_IDEAS
    return bool(is_marked) or any(pattern.search(words) for pattern in patterns)
