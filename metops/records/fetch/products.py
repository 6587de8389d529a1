"""The requests that the Climate Data Store understands, and how much each may ask for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from metops.records.fetch.order import Order
from metops.records.fetch.spans import Span

# The service prices a request at variables × time steps × a weight for the format, whatever the area.
COST_LIMIT = 121_000
_NETCDF_WEIGHT = 6

_ERA5_NAMES = {
    "swh": "significant_height_of_combined_wind_waves_and_swell",
    "pp1d": "peak_wave_period",
    "mwp": "mean_wave_period",
    "mwd": "mean_wave_direction",
    "u10": "10m_u_component_of_wind",
    "v10": "10m_v_component_of_wind",
}
_MARS_CODES = {"swh": "229.140", "mwd": "230.140", "mwp": "232.140", "u10": "165.128", "v10": "166.128"}
WIND = ("u10", "v10")


@dataclass(frozen=True)
class HindcastProduct:
    """Variables that one request can bring together."""

    name: str  # part of the file's name
    dataset: str
    variables: tuple[str, ...]  # as the files name them
    keys: Callable[["Request"], dict[str, Any]]
    priced: bool = True  # false where the cost limit is not known to apply


class Request(NamedTuple):
    order: Order
    product: HindcastProduct
    span: Span

    def __str__(self) -> str:
        return f"{self.order.hindcast.title} {self.product.name.replace('-', ' and ')}, {self.span}"

    def keys(self) -> dict[str, Any]:
        return self.product.keys(self)

    def over(self, span: Span) -> "Request":
        return self._replace(span=span)

    @property
    def has_waves(self) -> bool:
        return "swh" in self.product.variables

    @property
    def cost(self) -> int | None:
        steps = self.span.days * 24 // self.order.hindcast.step_hours
        return len(self.product.variables) * steps * _NETCDF_WEIGHT if self.product.priced else None

    def within_limit(self) -> list["Request"]:
        if self.cost is None:
            return [self]
        most_days = COST_LIMIT * self.span.days // self.cost
        return [self.over(block) for block in self.span.calendar_blocks(most_days)]


def _time_series_keys(request: Request) -> dict[str, Any]:
    box = request.order.box
    return {
        "variable": [_ERA5_NAMES[name] for name in request.product.variables],
        "location": {"latitude": box.north, "longitude": box.west},
        "date": [f"{request.span.first}/{request.span.last}"],
        "data_format": "netcdf",
    }


def _single_levels_keys(request: Request) -> dict[str, Any]:
    dates = request.span.dates()
    # No `grid`: it raises the cost, and waves and wind are best left on their own grids.
    return {
        "product_type": ["reanalysis"],
        "variable": [_ERA5_NAMES[name] for name in request.product.variables],
        "year": sorted({f"{day:%Y}" for day in dates}),
        "month": sorted({f"{day:%m}" for day in dates}),
        "day": sorted({f"{day:%d}" for day in dates}),
        "time": [f"{hour:02}:00" for hour in range(24)],
        "area": list(request.order.box),
        "data_format": "netcdf",
        "download_format": "unarchived",
    }


def _mars_keys(request: Request) -> dict[str, Any]:
    order, variables = request.order, request.product.variables
    return {
        "class": "ei",
        "dataset": "interim",
        "expver": "1",
        "stream": "oper" if variables == WIND else "wave",
        "type": "an",
        "levtype": "sfc",
        "step": "0",
        "param": "/".join(_MARS_CODES[name] for name in variables),
        "date": f"{request.span.first}/to/{request.span.last}",
        "time": "/".join(f"{hour:02}:00:00" for hour in range(0, 24, order.hindcast.step_hours)),
        "area": "/".join(f"{edge:g}" for edge in order.box),
        "grid": f"{order.hindcast.cell}/{order.hindcast.cell}",
        "format": "netcdf",
    }


def products_for(order: Order) -> list[HindcastProduct]:
    if order.dataset == "era-interim":
        return [
            HindcastProduct("waves", "reanalysis-era-interim", ("swh", "mwd", "mwp"), _mars_keys),
            HindcastProduct("wind", "reanalysis-era-interim", WIND, _mars_keys),
        ]
    if order.area:
        dataset = "reanalysis-era5-single-levels"
        return [HindcastProduct("waves-wind", dataset, tuple(_ERA5_NAMES), _single_levels_keys)]
    dataset, variables = "reanalysis-era5-single-levels-timeseries", ("swh", "mwp", "mwd", *WIND)
    return [HindcastProduct("waves-wind", dataset, variables, _time_series_keys, priced=False)]
