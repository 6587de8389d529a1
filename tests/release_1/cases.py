"""The frozen cases. Each is a function that gives JSON, and runs in a scratch copy of the stored files."""

import contextlib
import io
import json
import os
import runpy
import shlex
import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pandas as pd
import xarray as xr

import metops
from tests.records.fetch.stand_in import KEY, StandIn

HERE = Path(__file__).parent

SHORT_WEATHER = {"weather.years": 12}
EXAMPLES = {
    "buchan-a": SHORT_WEATHER,
    "buchan-b": SHORT_WEATHER,
    "feeder-barges": {"starts": "241h"},
    "field-life": {"histories": 8, **SHORT_WEATHER},
    "fps": {"histories": 8},
    "fps-net": {"histories": 8},
    "installation": {"starts": "49h"},
    "spare-trees": {"histories": 8},
    "subsea-separation": {"histories": 8},
    "three-units": {"histories": 20},
    "three-units-net": {"histories": 20},
    "topside-separation": {"histories": 8},
    "tree-maintenance": {"effort": 0.1, "max_visits": 5},
    "workover-barge": SHORT_WEATHER,
    "workover-semi": SHORT_WEATHER,
}
# Without their random waits, these two do not depend on any random stream.
FIXED_WAITS = {
    "feeder-barges": {"sequences.Barge.tasks.0.tasks.Load out.cov": 0},
    "installation": {"tasks.Load out.cov": 0},
}

COMMANDS = {
    "set": "run operation.yaml --set tasks.Piles.repeat=2 --set tasks.Pile.forecast= --set confidence=false",
    "vary": "run plant-precision.yaml --set precision= --set histories=20 --vary units.pump.repair=5d,10d",
    "rank": "rank operation-forecasts.yaml *.limits --by elapsed_hours.mean --step 0.2 --set starts=10d",
    "windows": "windows site.nc --limit hs<=2 --limit wind<=20kn --duration 24h --table --levels 1.5,2"
    " --durations 12h,24h --max-gap 6h --year-start Oct --position 50,-20 --local-timezone UTC+1"
    " --percentiles 75 --seed 1",
    "weibull": "weibull site.nc --by season --fit likelihood --levels 1.5,2.5 --durations 12h,24h",
    "weibull-law": "weibull --weibull 0.5,1.9,1.5 --levels 2 --durations 24h",
    "inspect": "inspect site.nc",
    "inspect-text": "inspect buoy.csv --column hs=3 --column time=1+2 --unit hs=ft --date-order dmy"
    " --timezone Europe/Oslo --step 1h --decimal , --encoding cp1251",
    "map": "map grid.nc --limit hs<=2 --duration 24h --area 58,0,56,1.2",
    "synth": "synth site.nc --method markov --years 3 --seed 1 --by season --levels 2",
}

DOWNLOADS = ("era5", "era-interim")
DOWNLOADED = {"at": (57.9, -1.4), "years": 2010}


def command(line):
    """What `metops LINE --json` prints. This is the only use of a module inside the package."""
    from metops.cli.app import main

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main([*shlex.split(line), "--json"])
        except SystemExit as stop:
            assert not stop.code, f"metops {line} ended with status {stop.code}"
    return json.loads(printed.getvalue())


@contextlib.contextmanager
def data_store():
    """A stand-in for the Climate Data Store on a loopback port, with the user's own settings out of reach."""
    with TemporaryDirectory() as scratch, contextlib.closing(StandIn(Path(scratch, "file.nc"))) as server:
        settings = {
            "CDSAPI_URL": server.url,
            "CDSAPI_KEY": KEY,
            "CDSAPI_RC": str(Path(scratch, "none")),
            "no_proxy": "127.0.0.1",
        }
        with mock.patch.dict(os.environ, settings):
            yield server


def lay_out(folder):
    """Fill the scratch folder: the studies with their files, `written`, and `examples` with the bundled data."""
    shutil.copytree(HERE / "studies", folder, dirs_exist_ok=True)
    shutil.copytree(HERE / "written", folder / "written")
    shutil.copytree(HERE / "examples", folder / "examples")
    for name in ("installation", "buchan-a"):  # between them, they bring both bundled files
        metops.write_example(name, folder / "examples").unlink()


def write_files(folder):
    """Write one of each kind of file that later releases must open. Only freezing a release calls this."""
    with contextlib.chdir(HERE / "studies"):  # so that the files name their inputs without a path
        folder.mkdir()
        made = metops.synthesize(weibull=[0.4, 2, 1.5], years=1, step="6h", seed=1)
        made.write(folder / "synthetic.nc")
        made.write(folder / "synthetic.csv")
        metops.write_persistence_table("site.nc", folder / "table.csv", by="season", levels=[1, 1.5, 2, 3])
        metops.map_windows("grid.nc", "hs <= 2", "24h").to_netcdf(folder / "map.nc")
    with data_store() as server:
        server.edit = _compressed
        metops.fetch_hindcast("era5", out=folder / "era5", **DOWNLOADED)
    with data_store():
        metops.fetch_hindcast("era-interim", out=folder / "era-interim", **DOWNLOADED)


def _compressed(data):
    for name in (*data.data_vars, "valid_time"):
        data[name].encoding |= {"zlib": True, "complevel": 9}
    return data


def study(path, changes=None):
    return json.loads(metops.run_study(path, set=changes).to_json())


def without_figures():
    """Keys that move no figure: `confidence: false` leaves the intervals out, and `currency` is a label."""
    found = {}
    for name, figure, bound in [
        ("operation-forecasts", "elapsed_hours", "mean_low"),
        ("parallel-ties", "elapsed_hours", "mean_low"),
        ("offloading-short-forms", "production_downtime", "total_low"),
    ]:
        found[name] = {"has_an_interval": study(f"{name}.yaml")[figure].get(bound) is not None}
    for name in ("operation-rates", "parallel"):
        result = study(f"{name}.yaml", {"currency": "SEK", "confidence": False})
        found[name] = {"currency": result["study"]["currency"]}
    return found


def _values(array):
    return json.loads(pd.Series(array.values.ravel()).to_json(orient="values", double_precision=12))


def written_record(path):
    record = metops.read_record(path)
    windows = metops.find_windows(record, "hs <= 2", "24h", confidence=False).to_dict()
    return {
        "inspection": metops.inspect_record(path).to_dict(),
        "values": {name: _values(values) for name, values in record.items()},
        "waiting_hours": windows["waiting_hours"],
        "is_synthetic": bool(windows["record"].get("synthetic")),
    }


def written_table():
    """The estimate reads its exceedance, and the generators its mean durations and both kinds of count."""
    table = "written/table.csv"
    found = {"estimate": metops.estimate_persistence(table=table, levels=[2], durations=["24h"]).to_dict()}
    for name, options in {
        "markov": {"method": "markov"},
        "storms": {"method": "bricks", "inverted": False},
        "calms": {"method": "bricks", "inverted": True},
    }.items():
        found[name] = _values(metops.synthesize(table=table, years=2, **options).record["hs"])
    return found


def _map_contents(maps):
    return {
        "attributes": dict.fromkeys(maps.attrs, "#any"),
        "variables": {
            name: {"dims": list(values.dims), "units": values.attrs.get("units"), "values": _values(values)}
            for name, values in maps.variables.items()
        },
    }


def written_map():
    with xr.open_dataset("written/map.nc", decode_timedelta=False) as maps:
        return _map_contents(maps)


def map_written_again():
    """metops does not read maps, so what holds it to their format is that it still writes the same one."""
    metops.map_windows("grid.nc", "hs <= 2", "24h").to_netcdf("again.nc")
    with xr.open_dataset("again.nc", decode_timedelta=False) as maps:
        return _map_contents(maps)


def written_download(dataset):
    folder = Path("written", dataset)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with data_store() as server:
        again = metops.fetch_hindcast(dataset, out=folder, **DOWNLOADED)
    return {
        "record": written_record(folder),
        "second_fetch": again.to_dict(),
        "files": [path.name for path in again.files],
        "calls_to_the_server": len(server.calls),
        "folder_is_unchanged": before == {path.name: path.read_bytes() for path in folder.iterdir()},
    }


def program():
    from distributed import LocalCluster

    with (
        data_store(),
        LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
    ):
        return runpy.run_path(str(HERE / "program.py"))["main"](cluster.scheduler_address)


CASES = {
    **{f"examples/{name}": partial(study, f"examples/{name}.yaml", keys) for name, keys in EXAMPLES.items()},
    **{
        f"examples/{name}-fixed-waits": partial(study, f"examples/{name}.yaml", EXAMPLES[name] | keys)
        for name, keys in FIXED_WAITS.items()
    },
    **{f"studies/{path.stem}": partial(study, path.name) for path in sorted(HERE.glob("studies/*.yaml"))},
    "studies/without-figures": without_figures,
    **{f"commands/{name}": partial(command, line) for name, line in COMMANDS.items()},
    "written/synthetic-nc": partial(written_record, "written/synthetic.nc"),
    "written/synthetic-csv": partial(written_record, "written/synthetic.csv"),
    "written/table": written_table,
    "written/map": written_map,
    "written/map-again": map_written_again,
    **{f"written/{dataset}": partial(written_download, dataset) for dataset in DOWNLOADS},
    "program": program,
}
