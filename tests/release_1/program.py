"""A user's program that calls each public name with each of its arguments, and reads what the manual names.

Run it in a folder with the files of `studies`, with the Climate Data Store's stand-in as its service:
`python program.py [SCHEDULER]`.
"""

import json
import sys
import warnings
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.stats
import xarray as xr
from ruamel.yaml import YAML

import metops
from metops import Capacity, InputError, Linked, MarkovModel, Repeat, Task


def plain(value):
    """As JSON. Tables become lists of rows, with their index."""
    if isinstance(value, xr.Dataset):
        return {name: plain(values) for name, values in value.variables.items()}
    if isinstance(value, xr.DataArray | xr.Variable):
        return {"dims": list(value.dims), "values": plain(value.values.ravel())}
    if isinstance(value, pd.DataFrame):
        rows = zip(value.index, value.to_dict("records"), strict=True)
        return [plain({"index": index, **row}) for index, row in rows]
    if isinstance(value, pd.Series):
        is_named = all(isinstance(label, str) for label in value.index)
        return plain(value.to_dict() if is_named else value.to_frame("value"))
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if pd.isna(value) or value in (np.inf, -np.inf):
        return None
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return pd.Timestamp(value).isoformat()
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, str | int | float) else str(value)


def attributes(result, names):
    return {name: getattr(result, name) for name in names.split()}


def keys_of(study):
    """A study file's keys as arguments. In Python the record comes apart, and `max_gap` is among the keys."""
    keys = YAML(typ="safe", pure=True).load(Path(study))
    others = {key: value for key, value in keys.items() if key not in ("kind", "format_version", "weather")}
    return others | {"max_gap": "6h"}


class Progress:
    def __init__(self):
        self.calls = 0

    def __call__(self, activity, done, total):
        assert isinstance(activity, str) and 0 <= done <= total
        self.calls += 1


def records():
    options = {
        "columns": {"hs": "Волна", "time": "Дата+Час"},
        "units": {"hs": "ft"},
        "date_order": "dmy",
        "timezone": "Europe/Oslo",
        "step": "1h",
        "decimal": ",",
        "encoding": "cp1251",
    }
    inspection = metops.inspect_record(source="site.nc")
    frame = pd.DataFrame({"Hs (cm)": [120, 150, 90]}, pd.date_range("2020-01-01", periods=3, freq="h"))
    try:
        metops.read_record("no such file.csv")
    except InputError:
        refused = True
    error = InputError(problem="it is wrong.", remedy="Mend it.", where="line 3")
    return {
        "text": metops.read_record(files="buoy.csv", **options),
        "sheet": metops.read_record([Path("buoy.xlsx")], sheet="North"),
        "point": metops.read_record("grid.nc", at=(57.4, 1.1))["hs"],
        "frame": metops.read_record(frame),
        "bundled": metops.example_record().isel(time=slice(None, None, 1000)),
        "inspection": attributes(inspection, "variables gaps notes warnings"),
        "inspected_text": metops.inspect_record("buoy.csv", **options).variables,
        "inspected_sheet": metops.inspect_record("buoy.xlsx", sheet="South").variables,
        "inspected_point": metops.inspect_record("grid.nc", at="57,0.5").variables,
        "refused": refused,
        "error_says": [part in str(error) for part in ("it is wrong.", "Mend it.", "line 3")],
    }


def downloads():
    download = metops.fetch_hindcast(
        dataset="era5", at=(57.9, -1.4), years=(2011, 2011), out="fetched", progress=Progress()
    )
    planned = metops.fetch_hindcast("era5", area=(58, -1, 57, 0), years=2011, dry_run=True)
    return {
        "files": [path.name for path in download.files],
        "hs": metops.read_record(download.files)["hs"],
        "download": download.to_dict(),
        "planned": planned.to_dict(),
    }


def windows(site):
    result = metops.find_windows(
        record=site,
        limits=["hs <= 2", "date outside 1 Dec..5 Dec"],
        duration=timedelta(hours=24),
        table=True,
        levels=[1.5, 2],
        durations=["12h", "24h"],
        max_gap="6h",
        year_start="Oct",
        position=(50, -20),
        local_timezone="UTC+3",
        percentiles=[75],
        confidence=True,
        seed=1,
    )
    kinds = ("calms", "storms", "windows", "inaccessible")
    return {
        **attributes(result, "workable_fraction accessible_fraction longest_closure_hours waiting_hours"),
        **attributes(result, "by_month by_season by_year table"),
        "persistence": {by: result.persistence(by=by).iloc[:1] for by in ("all", "month", "season", "year")},
        "spell_hours": {kind: result.spell_hours(kind) for kind in kinds},
        "spell_hours_in_winter": result.spell_hours(kind="calms", by="season").loc["DJF"],
        "spell_distribution": result.spell_distribution(kind="storms", by="season"),
        "spells": result.spells(kind="windows"),
        "january": result.table["accessible_fraction"].sel(period="Jan").to_pandas(),
    }


def maps(scheduler):
    result = metops.map_windows(
        grid="grid.nc",
        limits=["hs <= 2", "date outside 1 Dec..5 Dec"],
        duration="2d",
        area=(58, 0, 56, 1.2),
        max_gap="6h",
        year_start="Jan",
        local_timezone="UTC+6",
        waiting=True,
        columns={"hs": "hs"},
        units={"hs": "m"},
        scheduler=scheduler,
        progress=Progress(),
    )
    result.to_netcdf("map.nc")
    with xr.open_dataset("grid.nc") as grid:
        from_memory = metops.map_windows(grid.load(), "hs <= 2", "24h", waiting=False)
    return {
        **attributes(result, "non_feasibility_days area_mean by_month"),
        "january": result.dataset["accessible_fraction_by_month"].sel(month=1),
        "from_memory": from_memory.area_mean,
    }


def synthesis(site):
    made = metops.synthesize(record=site, method="analogue", years=3, seed=1, block="10d", max_gap="6h")
    made.write("synthetic.nc")
    law = {"minimum": 0.4, "mean": 2, "shape": 1.5}
    others = {
        "autoregressive": metops.synthesize(site, method="autoregressive", years=2, by="all", memory="2d"),
        "markov": metops.synthesize(
            weibull=law, years=2, step="6h", levels=[2], filling="walk", momentum=0.3
        ),
        "bricks": metops.synthesize(table="storms.csv", method="bricks", inverted=False, years=2),
    }
    laws = metops.fit_weibull(record=site, by="season", fit="likelihood", max_gap="6h")
    metops.write_persistence_table(record=site, path="table.csv", by="season", levels=[1, 2, 3], max_gap="6h")
    metops.write_persistence_table(None, "law.csv", weibull=law, step="6h", levels=[1, 2, 3])
    counted = metops.estimate_persistence(
        record=site, by="all", fit="moments", levels=[2], durations=["12h"], max_gap="6h"
    )
    return {
        "record": made.record.isel(time=slice(None, None, 10)),
        "waiting": made.comparison.waiting,
        "as_a_record": metops.find_windows(made, "hs <= 2", "24h").workable_fraction,
        "written": float(metops.read_record("synthetic.nc")["hs"].mean()),
        "others": {name: result.record["hs"] for name, result in others.items()},
        "laws": laws,
        "laws_of_a_table": metops.fit_weibull(table="table.csv"),
        "table": pd.read_csv("table.csv", comment="#").iloc[:2],
        "table_of_a_law": pd.read_csv("law.csv", comment="#").iloc[:1],
        "estimate": metops.estimate_persistence(weibull=laws, levels=[2], durations=["24h"]).windows,
        "estimate_of_a_table": metops.estimate_persistence(
            table="storms.csv", levels=2, durations="1d"
        ).windows,
        "estimate_of_a_record": attributes(counted, "spells windows"),
    }


def vessels(site):
    rig = {"rao": "raos.csv", "amplitude": "double", "heading": "beam"}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # doubts about the RAOs
        usual = metops.vessel_responses(site, rig)
        motions = metops.vessel_responses(
            record=site,
            vessel=rig,
            variables=["heave", "roll_max", "offset"],
            sea={"spreading": 2, "cov": 0.05},
            curves={"offset": {"factor": 4}},
            max_gap="6h",
            seed=1,
        )
    return {
        "usual": {name: float(values.mean()) for name, values in usual.items()},
        "chosen": motions[["heave", "roll_max", "offset"]].isel(time=slice(None, None, 10)),
        "workable": metops.find_windows(motions, "heave <= 1.5", "24h").workable_fraction,
    }


ELAPSED = "duration_hours elapsed_hours by_month by_season by_year within cost cost_by_month"


def operation(site):
    lay = Task(
        name="Lay",
        duration="30h",
        mode="interruptible",
        limits=["roll <= 5", "hs <= 3"],
        start_limits=["hs <= 2"],
        restart_delay="2h",
        min_window="6h",
        reduced_rate={"when": "hs > 1.75", "rate": 0.7},
        day_rate=80000,
        standby_rate=50000,
        forecast="trend",
        vessel="barge",
        heading="beam",
    )
    pile = Linked(name="Pile", linked=[Task(duration="3h", limits="offset <= 9")] * 2, forecast="perfect")
    tasks = [
        Task(name="Load", duration="18h", mode="wait", cov=0),
        lay,
        Repeat(name="Piles", repeat=2, tasks=[pile]),
        {"name": "Lift", "duration": "6h", "limits": "hs <= 2", "forecast": "trend"},
    ]
    result = metops.run_operation(record=site, **keys_of("operation.yaml") | {"tasks": tasks})
    start = result.run_near(percentile=90)
    return {
        **attributes(result, ELAPSED),
        **attributes(result, "lost_hours active_fraction lost_by_month tasks lost_by_cause limits runs"),
        **attributes(result, "failed_starts lost_work_hours cost_in_perfect_weather monte_carlo_error_hours"),
        "limiting_hs": [attributes(each, "tasks vessel limits") for each in result.limiting_hs],
        "probability_within": result.probability_within("7d"),
        "probability_of_a_task": result.probability_within(duration="2d", month=6, task="Lay"),
        "completion": result.completion(),
        "completion_of_a_task": result.completion(month="Jan", task="Lay"),
        "run_near": start,
        "timeline": result.timeline(start=start),
    }


def parallel(site, scheduler):
    result = metops.run_parallel(
        record=site, scheduler=scheduler, progress=Progress(), **keys_of("parallel.yaml")
    )
    start = result.run_near(percentile=50)
    timeline = result.timeline(start=start)
    return {
        **attributes(result, ELAPSED),
        **attributes(result, "monte_carlo_error_hours sequences lost_by_cause resources resource_costs runs"),
        "probability_within": result.probability_within(duration="20d", month=6),
        "completion": result.completion(month=6),
        "run_near": start,
        # Its rows are left out, since a wait for weather may be one row or one for each limit.
        "timeline": dict.fromkeys(timeline.columns, True),
        "contents": result.contents(start=start),
    }


def offloading(site):
    result = metops.run_offloading(record=site, **keys_of("offloading.yaml"))
    start = result.month_near(percentile=90, with_loss=True)
    return {
        **attributes(result, "production_downtime tanker_downtime lost_by_cause by_month by_year volumes"),
        **attributes(result, "cargoes tankers stoppages_per_year sailings"),
        "month_near": [result.month_near(50), start],
        "timeline": result.timeline(start=start, duration="30d"),
        "contents": result.contents(start=start, duration="30d"),
    }


def plant(site, scheduler):
    result = metops.run_plant(record=site, scheduler=scheduler, progress=Progress(), **keys_of("plant.yaml"))
    simple = metops.run_plant(horizon="5y", histories=5, units={"pump": {"mttf": "1y", "repair": "9d"}})
    return {
        **attributes(result, "availability production_availability products by_year by_period by_month"),
        **attributes(result, "losses losses_by_type losses_by_cause capacity units stages failures"),
        **attributes(result, "restoration_by_month teams spares cost npv cost_by_kind revenue lost_revenue"),
        **attributes(result, "with_fixed_times per_history"),
        "structure": dict.fromkeys(result.structure, True),
        "analytic": attributes(simple.analytic, "availability production_availability reason"),
        "analytic_capacity": simple.analytic.capacity.to_dict(),
        "has_a_reason": [bool(each.analytic.reason) for each in (result, simple)],
    }


def petri(site, scheduler):
    result = metops.run_petri(record=site, scheduler=scheduler, progress=Progress(), **keys_of("petri.yaml"))
    return {
        "indicators": result.indicators,
        "curve": result.curve("availability"),
        "trace": result.trace(history=2, events=5),
    }


def spares(site, scheduler):
    keys = keys_of("spares.yaml") | {"closure": "40d"}
    result = metops.run_spares(record=site, scheduler=scheduler, progress=Progress(), **keys)
    return {
        **attributes(result, "stock total_cost contracts demand"),
        "simulation": attributes(result.simulation, "by_stock cheapest"),
    }


def grouping(site):
    search = {"optimise": True, "min_visits": 1, "max_visits": 2, "effort": 0.1}
    result = metops.run_grouping(record=site, progress=Progress(), **keys_of("grouping.yaml") | search)
    return {
        **attributes(result, "cost availability visits best_plan plans by_visits components due_hours"),
        "schedule": result.schedule(plan="Yearly"),
        "actions": result.actions(plan="Stated"),
        "best_schedule": result.schedule(),
    }


def analytic():
    train = Capacity.of_unit(life="0.8y", repair="67h", capacity=0.75)
    pumps = MarkovModel(
        states={"both": 1, "one": 0.6, "none": 0},
        rates={
            ("both", "one"): "2/y",
            ("one", "none"): 0.001,
            ("none", "one"): "1/36h",
            ("one", "both"): "1/9d",
        },
    )
    given = Capacity(distribution={0: 0.1, 0.5: 0.2, 1: 0.7})
    whole = Capacity.series(Capacity.parallel(train, train, given, needed=2), pumps.capacity(), 1)
    return {
        **attributes(whole, "mean availability levels probabilities"),
        "at_least": whole.at_least(level=0.75),
        "scaled": given.scaled(factor=2).to_dict(),
        "series": whole.to_series(),
        "continuous": Capacity.of_continuous(distribution=scipy.stats.beta(5, 2), step=0.01).mean,
        "states": [pumps.probabilities(), pumps.probabilities(at="10d"), pumps.probabilities(over="1y")],
        "capacities": [pumps.capacity(at="10d").mean, pumps.capacity(over="1y").mean],
    }


def studies(scheduler):
    path = metops.write_example(name="three-units", folder="example")
    progress, few = Progress(), {"precision": None, "histories": 10}
    comparison = metops.run_study(
        path="plant-precision.yaml",
        set=few,
        vary={"units.pump.repair": ["5d", "9d"]},
        scheduler=scheduler,
        progress=progress,
    )
    ranking = metops.rank_inputs(
        path="plant-precision.yaml",
        keys=["units.*"],
        by="availability.mean",
        step=0.2,
        set=few,
        scheduler=scheduler,
        progress=Progress(),
    )
    result = comparison.cases[1].result
    report = metops.write_report(result=result, folder="report")
    written = json.loads(Path("report/results.json").read_text("utf-8"))
    return {
        "examples": dict.fromkeys(metops.list_examples(), True),
        "example": path.as_posix(),
        "progress_is_reported": progress.calls > 0,
        "cases": [case.values for case in comparison.cases],
        "comparison": attributes(comparison, "table differences"),
        "ranking": ranking.table,
        "result": attributes(result, "warnings inputs overrides conventions seed"),
        "forms_agree": result.to_dict() == json.loads(result.to_json()) == written,
        "shows_in_a_notebook": bool(result._repr_html_()),
        "report": report.as_posix(),
        "report_files": {file.name: file.stat().st_size > 0 for file in sorted(report.parent.iterdir())},
    }


def main(scheduler=None):
    site = metops.read_record("site.nc")
    return plain(
        {
            "records": records(),
            "downloads": downloads(),
            "windows": windows(site),
            "maps": maps(scheduler),
            "synthesis": synthesis(site),
            "vessels": vessels(site),
            "operation": operation(site),
            "parallel": parallel(site, scheduler),
            "offloading": offloading(site),
            "plant": plant(site, scheduler),
            "petri": petri(site, scheduler),
            "spares": spares(site, scheduler),
            "grouping": grouping(site),
            "analytic": analytic(),
            "studies": studies(scheduler),
        }
    )


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:]), indent=1))
