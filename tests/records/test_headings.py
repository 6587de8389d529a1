"""Which column is which variable, and in which unit."""

import numpy as np
import pytest

from tests.records.tabular import HS, TP, assert_holds, notes, refused, table, warned

MEANT = {
    "hs": "Hs|HS_m|Hm0|Hmo|H_s|Hsig|H1/3|H1/3 (m)|H⅓|H13|swh|VHM0|VAVH|WVHT|SigWaveHeight|Hs total|Hs (Hm0)(m)|"
    "wave_height|sea_surface_wave_significant_height|Significant height of combined wind waves and swell|"
    "Significant wave height (Hm0) (m)|Signifikante Wellenhöhe|Signifikante Wellenhoehe [m]|Significante golfhoogte|"
    "Significante golfhoogte in het spectrale domein Oppervlaktewater golffrequentie tussen 30 en 500 mHz in m|"
    "Signifikant bølgehøyde|Signifikant bølgehøjde|Våghöjd signifikant 30 min|Merkitsevä aallonkorkeus (m)|"
    "Hauteur significative des vagues|Hauteur significative de la houle|Altura Signif. del Oleaje(m)|"
    "Altura significativa (m)|Altezza significativa dell'onda|Wysokość fali znacznej",
    "tp": "Tp|TPeak|pp1d|VTPK|DPD|RTpeak|Dominant (peak) wave period (s)|Peakperiode|Piekperiode|Période de pic|"
    "Periodo de Pico(s)|Periodo di picco|sea_surface_wave_period_at_variance_spectral_density_maximum",
    "tz": "Tz|Tm02|T02|mp2|VTM02|Tz (Tm)(s)|Average (zero crossing) wave period (s)|zero-up-crossing period",
    "te": "Te|Tm-10|VTM10|Energy period",
    "wind": "wind|WSPD|Wind speed|windspeed_10m|Windgeschwindigkeit|Windsnelheid|Middelvind|Vitesse du vent|VelV",
    "wave_dir": "mwd|VMDR|Mean wave direction|Wellenrichtung|Golfrichting|Dir. au pic (°)|THETAM",
    "current": "Current speed|ocean_current_velocity|Stroomsnelheid|sea_water_speed",
}
DECOYS = (
    "Hmax|H max|Maximum wave height|Max Hs|H1/10|Hrms|Mean wave height|Swell Hs|hs_swell|hs_sea|Hs wind sea|Hs_1|Hs_A|"
    "Hm0_V|VHM0_SW1|VHM0_WW|shww|shts|swell_wave_height|wind_wave_height|Significant height of total swell|"
    "Significant height of wind waves|Maximale Wellenhöhe|Dünung Höhe|Windsee Wellenhöhe|Golfhoogte deining|"
    "Altura Máxima del Oleaje|Altura signif. de Mar de fondo|Hauteur significative de la mer du vent|"
    "Hauteur significative de la houle primaire|Sea surface height|Hs std|Tm01|Tmax|Th1/3|wave_period|Mean period|"
    "tp_swell|Swell period|Wind gust|Wind speed 100m|Directional spread"
)


@pytest.mark.parametrize("name", MEANT)
def test_headings_in_many_languages(read, name):
    for heading in MEANT[name].split("|"):
        record = read(table(f"time\t{heading}", "{t}\t{hs}"))
        assert (list(record), warned(record)) == ([name], ""), heading


def test_no_decoy_is_taken_for_a_variable_or_keeps_hs_from_being_found(read):
    decoys = DECOYS.split("|")
    alone = read(table("\t".join(["time", *decoys]), "{t}" + "\t7" * len(decoys)))
    assert {"hs", "tp", "tz", "te", "wind", "wave_dir"}.isdisjoint(alone)
    assert len(alone) == len(decoys)
    assert "--column hs=" in warned(alone)
    assert_holds(read(table("\t".join(["time", *decoys, "Hm0"]), "{t}" + "\t7" * len(decoys) + "\t{hs}")))


def test_a_file_of_wind_and_other_things_needs_no_waves(read):
    record = read(table("time,Wind speed,Wind speed 100m,Visibility (m),Air temp. (°C)", "{t},5,8,2000,-3"))
    assert_holds(record, wind=5, Wind_speed_100m=8, Visibility=2000, Air_temp=-3)
    assert not warned(record)


def test_each_kind_of_period_maps_to_its_own_variable(read):
    record = read(table("time,swh,mwp,mp2,mp1,pp1d", "{t},1,7,5,6,9"))
    assert {name: record[name].values[0] for name in record} == {"hs": 1, "tp": 9, "tz": 5, "te": 7, "mp1": 6}


def test_era5s_precipitation_is_no_period(read):
    assert "tp" not in read(table("time,swh,t2m,tp", "{t},1,280,0.001"))


def test_the_spectral_height_is_preferred_to_the_highest_third(read):
    record = read(table("time,H1/3,Hm0", "{t},1,{hs}"))
    assert_holds(record)
    assert "'Hm0' is preferred to 'H1/3'" in notes(record)


def test_two_columns_that_could_be_hs_need_a_choice(read):
    text = table("time,swh,Hsig", "{t},1,{hs}")
    with refused("'swh' and 'Hsig' could each be hs.*--column hs=swh"):
        read(text)
    assert_holds(read(text, columns={"hs": "hsig"}))
    with refused("no column of numbers called 'Hsg'.*Did you mean 'Hsig'"):
        read(text, columns={"hs": "Hsg"})


@pytest.mark.parametrize("head", ["time,Wave height,Total sea", "time,Hs,Hs total"])
def test_a_height_beside_a_total_needs_a_choice(read, head):
    with refused('could each be hs.*--column hs="[^"]*[Tt]otal'):
        read(table(head, "{t},0.3,{hs}"))


@pytest.mark.parametrize(
    ("other", "said"), [("Swell height", "lower than Swell_height"), ("Hmax", "higher than Hmax")]
)
def test_a_height_that_cannot_be_the_whole_seas_is_reported(read, other, said):
    assert said in warned(read(table(f"time,Wave height,{other}", "{t},{hs},1.5")))


def test_columns_of_one_name_or_none_are_chosen_by_number(read):
    twins = table("time,Hs,Hs", "{t},1,{hs}")
    with refused("--column hs=2"):
        read(twins)
    assert_holds(read(twins, columns={"hs": 3}))
    assert_holds(read(table("", "{t},{tp},{hs}"), columns={"hs": 3, "tp": 2}), hs=HS, tp=TP)


def test_a_heading_that_is_half_understood_is_reported(read):
    assert "'corrected' is not understood" in warned(read(table("time,Wave height corrected", "{t},{hs}")))


@pytest.mark.parametrize(
    ("heading", "name", "value", "expected"),
    [
        ("Hs (cm)", "hs", 250, 2.5),
        ("hs_cm", "hs", 99, 0.99),
        ("Hs_ft_avg", "hs", 10, 3.048),
        ("HsFt", "hs", 10, 3.048),
        ("Wind speed knots 10m", "wind", 36, 18.52),
        ("Hs [mm]", "hs", 2500, 2.5),
        ("Hs [dm]", "hs", 25, 2.5),
        ("Wave height in feet", "hs", 10, 3.048),
        ("Hs (')", "hs", 10, 3.048),
        ("Wind speed (knots)", "wind", 36, 18.52),
        ("wind_kts", "wind", 36, 18.52),
        ("Wind (km/h)", "wind", 36, 10),
        ("Wind mph", "wind", 10, 4.4704),
        ("FF (0.1 m/s)", "wind", 55, 5.5),
        ("Current (cm/s)", "current", 50, 0.5),
        ("fp", "tp", 0.125, 8),
        ("Wave direction (going to)", "wave_dir", 10, 190),
        ("sea_surface_wave_from_direction", "wave_dir", 10, 10),
        ("Current direction (from)", "current_dir", 270, 90),
        ("Wind direction", "wind_dir", -90, 270),
        ("Wind direction", "wind_dir", "SSW", 202.5),
        ("Wave direction (rad)", "wave_dir", np.pi, 180),
    ],
)
def test_units_and_senses(read, heading, name, value, expected):
    assert_holds(read(table(f"time,{heading},x", f"{{t}},{value},1")), **{name: expected})


def test_components_give_a_speed_and_a_direction(read):
    record = read(table("time,u10,v10,u100,v100,uo,vo", "{t},-3,0,0,-8,0.3,0"))
    assert_holds(record, wind=3, wind_dir=90, wind_100m=8, wind_dir_100m=0, current=0.3, current_dir=90)


def test_a_remark_on_another_speed_is_not_the_winds_unit(read):
    rows = table("time,wind", "{t},10")
    assert_holds(read("# Current speed in knots\n" + rows), wind=10)
    assert_holds(read("# Speeds in knots\n" + rows), wind=10 * 1852 / 3600)


def test_an_unstated_unit_that_cannot_be_metres_needs_the_option(read):
    text = table("time,hs", "{t},{cm}")
    with refused("impossible in m.*--unit hs=cm"):
        read(text)
    assert_holds(read(text, units={"hs": "cm"}))
    with refused("a unit is given for 'hz'"):
        read(text, units={"hz": "cm"})
    with refused("'kn', which cannot be converted to m"):
        read(text, units={"hs": "kn"})


def test_an_unknown_unit_of_hs_is_refused(read):
    with refused("'fathom'.*--unit hs="):
        read(table("time,hs,tp\n,fathom,s", "{t},{hs},{tp}"))


def test_an_unstated_unit_that_is_unlikely_is_reported(read):
    times = np.datetime64("2020-01-01T00") + np.arange(600)
    assert "--unit hs=ft" in warned(read(table("time,hs", "{t},{hs}", times, HS * 5)))
