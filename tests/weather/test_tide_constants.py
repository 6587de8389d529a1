"""Names of constituents, and files of constants."""

import json

import numpy as np
import pandas as pd
import pytest

from metops.core.clock import DAY, HOUR
from metops.core.errors import InputError
from metops.weather.tide_constituents import constituent_of, speed_of
from metops.weather.tide_loading import load_curve
from metops.weather.tides import Tide
from scripts.validation import tides
from scripts.validation.harness import Check, Samples

# In degrees an hour, from the lists of NOAA and Rijkswaterstaat.
SPEEDS = {
    "LAM2": 29.455626,
    "Labda2": 29.455625,
    "λ2": 29.455625,
    "RHO": 13.471515,
    "2MN2": 29.528479,
    "2MN6": 86.407938,
    "2MK3": 42.927140,
    "3MS2": 26.952313,
    "2ML2S2": 27.496687,
    "MKNU6": 87.578825,
    "2(MS)N10": 146.407938,
    "3MSK9": 131.993381,
    "OQ2": 27.341696,
    "SM": 1.015896,
    "S8": 120,
}


def curve(level):
    return load_curve(Tide(level=level), "tide", 0)


@pytest.mark.parametrize("name", SPEEDS)
def test_other_agencies_names(name):
    assert speed_of(constituent_of(name)) == pytest.approx(SPEEDS[name], abs=1e-5)


@pytest.mark.parametrize(("others", "peak_day"), [({}, 81), ({"ALP1": [0, 0]}, 2)])
def test_sa_counts_from_the_equinox_unless_the_list_is_foremans(others, peak_day):
    """The mean sun passes the equinox on 23 March, and the perihelion on 3 January."""
    levels = curve({"constants": {"Sa": [1, 0]} | others}).sampled(11323 * DAY, DAY, 360)
    assert levels.argmax() == pytest.approx(peak_day, abs=1)


def test_s1_counts_from_noon():
    assert curve({"constants": {"S1": [1, 30]}}).sampled(0, HOUR, 24).argmax() == 14


def test_unknown_names_are_reported_with_their_amplitude():
    found = curve({"constants": {"M2": [90, 0], "X2": [6, 0], "M1": [4, 0]}, "unit": "cm"})
    assert "X2 and M1, with 0.1 m or 10.0%" in found.warnings[0]
    small = curve({"constants": {"M2": [1, 0], "M1": [0.004, 0]}})
    assert "M1, with 0.004 m" in small.statement
    assert not small.warnings


ROWS = [{"name": "M2", "amplitude": 1.5, "phase_local": 7, "phase_GMT": 30.5}]
ROWS += [{"name": "S2", "amplitude": 0.5, "phase_local": 9, "phase_GMT": 80}]
FILES = {
    "plain": "name,amplitude (m),phase (UTC)\nM2,1.5,30.5\nS2,0.5,80\n",
    "continental": "Port X\r\n\r\nConstituent;g (UTC+1);H [cm]\r\nm2;59,484;150\r\n\r\ns2;110;50\r\nSource: X\r\n",
    "typeset": "name,amplitude（m）,phase (UTC)\nM₂,1.5,30.5°\nS₂,0.5,80°\nTotal,2,110.5\n",
    "units below": "Name Amplitude Phase\n- cm UTC\nM2 150 30.5\nS2 50 80\n",
    "numbered": "Constituent #\tName\tAmplitude (m)\tPhase GMT\tSpeed\tDescription\n"
    "1\tM2\t1.5\t30.5\t28.984104\tPrincipal lunar\n2\tS2\t0.5\t80\t30\tPrincipal solar\n",
    "with errors": "tide,amp_m,amp_err,pha_utc,pha_err\n*M2,1.5,0.1,30.5,2\n*S2,0.5,0.1,80,4\n",
    "json": json.dumps({"units": "meters", "HarmonicConstituents": ROWS}, indent=1),
    "components": "* Port X\nSTAT X WATHTE NAP cm 1\nPERD 20200101 0000 20201231 2300 60\nMIDD 0.000\n"
    "COMP 65 28.984104 150.0 59.484 M2\nCOMP 77 30.000000 50.0 110.0 S2\n",
}
EXPECTED = 1.5 * np.exp(-1j * np.radians(30.5)), 0.5 * np.exp(-1j * np.radians(80))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FILES)
def test_forms_of_a_file(form, encoding, tmp_path):
    (path := tmp_path / "port.txt").write_bytes(FILES[form].encode(encoding))
    found = curve(path)
    assert found.amplitudes[0] == pytest.approx(EXPECTED, abs=1e-5)
    assert not found.warnings


def test_a_workbook_that_gives_no_unit_warns(tmp_path):
    pd.DataFrame(ROWS).to_excel(path := tmp_path / "port.xlsx", engine="xlsxwriter")
    assert curve(path).amplitudes[0] == pytest.approx(EXPECTED)
    assert curve(path).warnings == ["port.xlsx gives no unit, so m is assumed. Give the tide's 'unit'."]


def test_z0_is_the_mean_and_a_changed_file_is_read_again(tmp_path):
    (path := tmp_path / "port.csv").write_text(FILES["plain"])
    assert curve(path).mean == 0
    path.write_text(FILES["plain"] + "Z0,2.25,\n")
    assert curve(path).mean == 2.25
    assert curve({"constants": path, "mean": 1}).mean == 1


def test_a_name_whose_speed_is_another_is_left_out(tmp_path):
    (path := tmp_path / "port.csv").write_text("name,amplitude,phase,speed\nM2,1,0,28.98\nK2,1,0,15.04\n")
    assert "K2, with 1 m" in curve(path).warnings[0]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("M2,1.5,30\n", {}, "no row has headings"),
        (FILES["plain"] + "N2,,10\n", {}, "line 4: the amplitude of N2 is empty"),
        (FILES["plain"] + "N2,0,3,10,5\n", {}, "line 4: this row has more values"),
        (FILES["plain"] + "N2,-0.3,10\n", {}, "amplitude of zero or more"),
        (FILES["plain"], {"unit": "ft"}, "the file is in m"),
        (FILES["plain"], {"timezone": "UTC-5"}, "phases are in UTC"),
        ("name,amplitude,local phase\nM2,1,0\n", {}, "offset from UTC is not known"),
        ("name,amplitude 2019,amplitude 2020,phase\nM2,1,1,0\n", {}, "could be meant"),
        ("name,major,minor,phase\nM2,1,0.2,0\n", {}, "tidal ellipses"),
    ],
)
def test_faults_of_a_file(text, keys, message, tmp_path):
    (path := tmp_path / "port.csv").write_text(text)
    with pytest.raises(InputError, match=message) as error:
        curve({"constants": path} | keys)
    assert "port.csv" in str(error.value)


def test_published_constants_give_the_official_prediction(samples):
    checks = [each for each in tides.published_constants(Samples(samples)) if isinstance(each, Check)]
    assert {verdict for check in checks for verdict in check.verdicts} == {"agrees"}


@pytest.mark.parametrize("keys", [{"unit": "ft", "mean": 2.57}, {"mean": 260}])
def test_a_mean_whose_unit_is_in_doubt_is_refused(keys):
    with pytest.raises(InputError, match="Write it with its unit"):
        curve({"constants": {"M2": [1, 0]}, **keys})
    assert curve({"constants": {"M2": [1, 0]}, **keys, "mean": "260 cm"}).mean == pytest.approx(2.6)
