"""Waypoints from GPX files, text tables and workbooks."""

import numpy as np
import pytest
import xlsxwriter

from metops.core.errors import InputError
from metops.records.degrees import parse_degrees
from metops.records.waypoint_files import read_waypoints

PLAN = [("Leixões", (41.175, -8.725), False), ("Peniche", (39.35, -9.45), True), ("Sines", (37.9, -9), False)]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "route").write_bytes(text.encode(encoding))
        return plainly(tmp_path / "route")

    return read


def plainly(path):
    return [(one.name, tuple(np.round(one.position, 9).tolist()), one.haven) for one in read_waypoints(path)]


def points(tag, mark="<type>Haven</type>"):
    return "\n".join(
        f'<{tag} lon="{east}" lat="{north}"><name>{name}</name>{mark if haven else ""}</{tag}>'
        for name, (north, east), haven in PLAN
    )


def gpx(body, version="1/1"):
    return f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/{version}">\n{body}\n</gpx>'


@pytest.mark.parametrize(
    "text",
    [
        *(
            "-9.42",
            "−9,42",
            "9.42W",
            "9.42° w",
            "W 9.42",
            "009°25.2'W",
            "9º 25,2′ W",
            "9 25.2 West",
            "009-25.2W",
        ),
        *(
            "W009°25.2'",
            "9°25'12\"W",
            "9:25:12 W",
            "-9 25.2",
            "00925.2W",
            "9°25'.2W",
            "9°25’12’’W",
            "-9.42e+00",
        ),
    ],
)
def test_forms_of_a_longitude(text):
    assert parse_degrees(text, "longitude") == pytest.approx(-9.42)


def test_less_than_a_degree_keeps_its_sign():
    assert parse_degrees("-0 30", "latitude") == parse_degrees("00°30'S", "latitude") == -0.5


@pytest.mark.parametrize(
    "text", ["91", "9W", "-9S", "38 60.0N", "38.5 30N", "3842.5", "N38S", "nan", "", "38 nmi"]
)
def test_what_is_not_a_latitude(text):
    with pytest.raises(InputError, match="latitude"):
        parse_degrees(text, "latitude")


@pytest.mark.parametrize(
    "text",
    [
        gpx(f'<wpt lat="0" lon="0"/><rte/><rte><name>Tow</name>{points("rtept")}</rte>'),
        gpx(f"<trk><trkseg>{points('trkpt', '<sym>Anchor</sym>')}</trkseg></trk>", "1/0"),
        "\ufeff\n" + gpx(points("wpt")),
        "name,lat,lon,haven\nLeixões,41.175,-8.725\nPeniche,39.35,-9.45,1\nSines,37.9,-9\nMean,39.475,-9.058",
        "name,lat,lon,haven\nLeixões,41.175,-8.725,no\nPeniche,39.35,-9.45,YES\nSines,37.9,-9\n",
        "Plan 7\n\nLongitude;Latitude;Name;Type\n-8,725;41,175;Leixões;\n;;;\n"
        "-9,45;39,35;Peniche;Haven\n-9;37,9;Sines;Buoy",
        "WP\tLat (°N)\tLong (°W)\tHaven?\n\tdeg\tdeg\nLeixões\t41.175\t8.725\nPeniche\t39.35\t9.45\tx\nSines\t37.9\t9",
        "#,Name,Lat,,,Long,,,Haven,Run\n1,Leixões,41,10.5,N,8,43.5,W,,\n,,,,,,,,,114\n2,Peniche,39,21,N,9,27,W,y,\n"
        "3,Sines,37,54,N,9,0,W,,\n,Total,,,,,,,,204",
        "Name,Lat,N/S,Lon,E/W,Haven\nLeixões,41.175,N,8.725,W\nPeniche,39.35,N,9.45,W,1\nSines,37.9,N,9,W",
        "# lat, lon\nName,Position,Haven\nLeixões,41°10.5'N 008°43.5'W\nPeniche,N39 21 W9 27,1\nSines,\"37.9, -9\"",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_forms_of_a_file(read, text, encoding):
    assert read(text, encoding) == PLAN


def test_gpx_is_read_in_the_encoding_that_it_declares(read):
    text = gpx(points("wpt")).replace("?>", ' encoding="windows-1251"?>').replace("Leixões", "Мыс")
    assert read(text, "cp1251")[0][0] == "Мыс"


def test_a_workbook_is_read_from_its_one_sheet_of_positions(tmp_path):
    def write(*sheets):
        with xlsxwriter.Workbook(tmp_path / "plan.xlsx") as book:
            book.add_worksheet("Cover").write(0, 0, "Passage plan")
            for sheet in map(book.add_worksheet, sheets):
                sheet.write_row(2, 1, ["Waypoint", "Latitude", "Longitude", "Haven"])
                for row, (name, position, haven) in enumerate(PLAN, 3):
                    sheet.write_row(row, 1, [name, *position, haven])
        return tmp_path / "plan.xlsx"

    assert plainly(write("Out")) == PLAN
    with pytest.raises(InputError, match="'Out' and 'Back' each hold positions"):
        read_waypoints(write("Out", "Back"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            gpx(f"<rte><name>Out</name>{points('rtept')}</rte><rte>{points('rtept')}</rte>"),
            "Out and the one at line 5",
        ),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]>\n<gpx/>', "line 1: it has a DOCTYPE"),
        (gpx(points("wpt"))[:-9], "line 5: this GPX file is damaged"),
        (gpx(points("wpt").replace('lat="39.35"', "")), "line 4: the latitude is missing"),
        ("<kml/>", "this is <kml>, not GPX"),
        ("40,-10\n41,-10\n", "under the headings lat and lon"),
        ("lat,lon\n40,-10\n", "it holds 1 waypoint"),
        ("lat,lon\n40,-10\n9°W,41°N\n", "line 3: '9°W' is not a latitude"),
        ("lat,lon\n40,5,-10,5\n41,5,-10,5\n", "line 2: it has more cells"),
        ("name,lat,lon\nA,40,-10\nB,,\nC,41,-10\n", "line 3: the latitude is missing"),
        ("name,lat,lon\nA,40,-10\nB,41,-10\nC,TBC,TBC\n", "line 4: 'TBC' is not a latitude"),
        ("lat,lon,haven\n40,-10,\n41,-10,maybe\n", "line 3: 'maybe' does not say"),
        ("lat,lon,lat,lon\n40,-10,41,-10\n41,-10,42,-10\n", "more than one latitude"),
        ("route,lat,lon\nout,40,-10\nout,41,-10\nback,41,-10\n", "2 routes: out and back"),
    ],
)
def test_faults_say_where_they_are(read, text, words):
    with pytest.raises(InputError) as caught:
        read(text)
    assert words in str(caught.value)
    assert caught.value.remedy


def test_a_dense_track_keeps_its_turns_and_havens(read):
    """North, east, and back half way along the same line, with 100 m of jitter."""
    steps = np.arange(1000) / 1000
    north = np.concatenate([steps - 1, np.zeros(1501)])
    east = np.concatenate([np.zeros(1000), steps, 1 - steps[:501]])
    north += np.random.default_rng(0).uniform(-0.0009, 0.0009, north.size)
    rows = [f"{north[row]},{east[row]},{row == 300}" for row in range(north.size)]
    kept = read("\n".join(["lat,lon,haven", *rows]))
    expected = [(-1, 0), (-0.7, 0), (0, 0), (0, 1), (0, 0.5)]
    np.testing.assert_allclose([position for _, position, _ in kept], expected, atol=0.5 / 60)
    assert [haven for _, _, haven in kept] == [False, True, False, False, False]
