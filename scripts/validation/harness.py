"""What the topics share: the figures of data/, the third-party files, and the form of a check."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import metops
from metops.studies.examples import example_path
from metops.studies.overrides import override
from metops.studies.source import read_study_file

ROOT = Path(__file__).parents[2]

AGREES, DISAGREES = "agrees", "**disagrees**"
REPRODUCED, CLOSE, NOT_REPRODUCED, FITTED = "reproduced", "close", "not reproduced", "a fit"
SHOWN, NOT_RUN, INEXPRESSIBLE = "for information", "not run", "cannot be expressed"


class Printed(float):
    """A number that remembers how many decimals it was written with."""

    decimals: int

    def __new__(cls, text: Any) -> "Printed":
        number = super().__new__(cls, text)
        number.decimals = len(str(text).partition(".")[2])
        return number


def figures(name: str) -> dict[str, Any]:
    return tomllib.loads((ROOT / "data" / f"{name}.toml").read_text("utf-8"), parse_float=Printed)


def decimals(number: float) -> int:
    return getattr(number, "decimals", 0)


def rounding(number: float) -> float:
    return 0.5 * 10 ** -decimals(number)


class Samples(NamedTuple):
    """The files of data/samples.toml, which cannot be distributed with metops."""

    folder: Path | None = None

    def files(self, name: str) -> list[Path]:
        return sorted(self.folder.glob(figures("samples")[name]["path"])) if self.folder else []

    def file(self, name: str) -> Path | None:
        return next(iter(self.files(name)), None)


def run_example(name: str, changes: Mapping[str, Any] | None = None) -> Any:
    return metops.run_study(example_path(name), set=changes)


def example(name: str, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The keys of a bundled study, as its Python function takes them."""
    data = read_study_file(example_path(name)).data
    for key, value in {"kind": None, **(changes or {})}.items():
        override(data, key, value)
    return data


def sampling_noise(std: Any, *histories: int) -> Any:
    """Four standard errors of the difference between means over these numbers of histories."""
    return 4 * np.asarray(std) * math.sqrt(sum(1 / count for count in histories))


def yes(claim: Any) -> str:
    return "yes" if claim else "no"


class Gap(NamedTuple):
    """metops less a reference."""

    size: float
    allowed: float
    reference: Any

    @property
    def excess(self) -> float:
        """Above 1 where it is not allowed. The margin is for floating-point error alone."""
        ratio = abs(self.size) / (self.allowed + 1e-9)
        return math.inf if math.isnan(ratio) else ratio

    def badness(self) -> tuple[bool, bool, float]:
        """Orders the gaps of a list: by their share of the allowance, and beyond it by their share of the reference."""
        if self.excess <= 1 or isinstance(self.reference, str):
            return (
                self.excess > 1,
                isinstance(self.reference, str) or abs(self.size) > rounding(self.reference),
                self.excess,
            )
        return True, True, abs(self.size / (self.reference or 1))


def listed(values: Any) -> list[Any]:
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def _gaps(ours: Any, references: Any, tolerances: Any, noise: Any = 0) -> list[Gap]:
    columns = [listed(each) for each in (ours, references, tolerances, noise)]
    length, gaps = max(map(len, columns)), []
    for found, reference, tolerance, more in zip(
        *(column * length if len(column) == 1 else column for column in columns), strict=True
    ):
        if isinstance(reference, str):
            gaps.append(Gap(float(found != reference), 0, reference))
        elif found is not None and reference is not None:
            gaps.append(
                Gap(
                    found - reference,
                    (rounding(reference) if tolerance is None else tolerance) + more,
                    reference,
                )
            )
    return gaps


@dataclass(frozen=True)
class Check:
    """A row of the page. A figure is a number, a word, or a list of them; a single one stands for a whole list.

    A tolerance is absolute, and by default half a unit of the reference's last digit.
    """

    case: str
    ours: Any = None
    published: Any = None
    independent: Any = None
    tolerance: Any = None  # to the independent figure; infinite where that is of another model
    noise: Any = 0  # of sampling, which is allowed on top of `tolerance`
    reproduced_within: Any = None
    close_within: Any = 0
    required: bool = False  # the published figure must be reproduced, as one from a standard must
    fitted: bool = False  # an input was chosen to meet the published figure
    at_most: Any = None  # a bound that metops has set itself
    at_least: Any = None  # the same from below, for every one of `ours`
    aside: Mapping[str, str] = field(default_factory=dict)  # further columns
    absent: str = NOT_RUN  # the verdict where `ours` is None
    decimals: int | None = None  # of `ours`; by default those of the references

    def _worst(self, references: Any, tolerances: Any, noise: Any = 0) -> Gap | None:
        if self.ours is None:
            return None
        gaps = _gaps(self.ours, references, tolerances, noise)
        return max(gaps, key=Gap.badness, default=None)

    @property
    def to_published(self) -> Gap | None:
        return self._worst(self.published, self.reproduced_within)

    @property
    def to_independent(self) -> Gap | None:
        return self._worst(self.independent, self.tolerance, self.noise)

    @property
    def verdicts(self) -> list[str]:
        return [self.absent] if self.ours is None else list(self._verdicts()) or [SHOWN]

    def _verdicts(self) -> Iterator[str]:
        binding = []
        if (gap := self.to_independent) and math.isfinite(gap.allowed):
            binding.append(gap.excess <= 1)
        if self.at_most is not None:
            bounds = zip(listed(self.ours), listed(self.at_most), strict=True)
            binding += [found <= bound for found, bound in bounds if bound is not None]
        if self.at_least is not None:
            binding += [found >= self.at_least for found in listed(self.ours)]
        if gap := self.to_published:
            if self.required and gap.excess > 1:
                binding.append(False)
            near = self._worst(self.published, self.close_within)
            if self.fitted:
                yield FITTED
            else:
                yield (
                    REPRODUCED if gap.excess <= 1 else CLOSE if near and near.excess <= 1 else NOT_REPRODUCED
                )
        if binding:
            yield AGREES if all(binding) else DISAGREES

    @property
    def failed(self) -> bool:
        return DISAGREES in self.verdicts


# What a topic yields: paragraphs, and between them checks, each run of which makes a table.
Section = Iterator[str | Check]
