"""Headings and cells as exports write them, and what a heading states about its column."""

import math
import re

import numpy as np
import pytest
from saved_files import LAT, LON, NAMES, PLACES, kilometres, towns, xlsx

from minimaxloc import InputError
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE

CASES = pytest.mark.parametrize("case", [str, str.upper, str.lower])


@CASES
@pytest.mark.parametrize(
    "header",
    [
        "stop_lat,stop_lon",
        "decimalLatitude,decimalLongitude",
        "Latitude (DD),Longitude (DD)",
        "LAT_DD,LONG_DD",
        "latitud,longitud",
        "Latitudine,Longitudine",
        "Breitengrad,Längengrad",
        "INTPTLAT,INTPTLONG",
        "location.lat,location.lng",
        "GPS Latitude,GPS Long",
        '"Site\nLatitude","Site\r\nLongitude"',
        "Y (latitude),X (longitude)",
        "X (°N),Y (°E)",
        "Lat (°N),Long (°E)",
        "纬度,经度",
        "lat_s,lon_s",
        "slat,slon",
        "w_lat,w_lon",
        "Customer's Latitude,Customer's Longitude",
        "U.S. Latitude,U.S. Longitude",
        "Latitude (use - for South),Longitude (use - for West)",
        "rad_lat,rad_lon",
        "Latitude (DDMMSS),Longitude (DDMMSS)",
        "Latitude (south negative),Longitude (west negative)",
        "Latitude (N+/S-),Longitude (-W/+E)",
        "Latitude (N/S),Longitude (E/W)",
    ],
)
def test_headings_of_latitude_and_longitude(read, header, case):
    demand = read(towns(case(f"route_long_name,{header}"), "{name},{lat},{lon}"))
    assert demand.table.columns.space is GLOBE
    assert demand.problems[0].points.tolist() == PLACES


@CASES
@pytest.mark.parametrize(
    "header", ["POINT_X,POINT_Y", "XCoord,YCoord", "utm_e,utm_n", "Rechtswert,Hochwert"]
)
def test_headings_of_a_plane(read, header, case):
    demand = read(f"id,{case(header)}\n7,500,600\n")
    assert demand.table.columns.space is PLANE
    assert demand.problems[0].points.tolist() == [[500, 600]]


def test_columns_about_a_coordinate_are_not_taken_for_it(read):
    header = (
        "verbatimLatitude,verbatimLongitude,lat_error,lon_error,decimalLatitude,decimalLongitude"
    )
    assert read(towns(header, "1,2,3,4,{lat},{lon}")).problems[0].points.tolist() == PLACES
    with pytest.raises(InputError, match="found no coordinates"):
        read("price_x,price_y,plate,salon\n1,2,3,4\n")


def test_qualified_angles_give_way_to_any_other_coordinates(read):
    for header, row in [("POINT_X,POINT_Y", "500,600"), ("wkt", "POINT (500 600)")]:
        demand = read(f"min_lat,min_lon,{header}\n1,2,{row}\n")
        assert demand.problems[0].points.tolist() == [[500, 600]]
    with pytest.raises(InputError, match="found no coordinates"):
        read("lat_yd,lon_yd\n1,2\n")


def test_several_pairs_are_a_choice_that_can_be_pasted(read):
    content = towns("start_lat,start_lng,end_lat,end_lng", "1,2,{lat},{lon}")
    with pytest.raises(InputError, match="several columns") as caught:
        read(content)
    cure = str(caught.value).rpartition(" or ")[2].rstrip(".").split()
    assert read(content, *cure).problems[0].points.tolist() == PLACES
    assert read(content, *cure[:2]).problems[0].points.tolist() == PLACES


def test_the_name_that_goes_with_the_coordinates(read):
    demand = read(towns("stop_id,stop_name,stop_lat,stop_lon", "{number},{name},{lat},{lon}"))
    assert demand.names(np.arange(3)) == NAMES


@CASES
@pytest.mark.parametrize(
    ("header", "lat_factor", "lon_factor"),
    [
        ("lat (rad),lon (rad)", math.pi / 180, math.pi / 180),
        ("latitude_radians,longitude_radians", math.pi / 180, math.pi / 180),
        ("latRad,lonRad", math.pi / 180, math.pi / 180),
        ("latitudeE7,longitudeE7", 1e7, 1e7),
        ("lat [gon],lon [gon]", 1 / 0.9, 1 / 0.9),
        ("position_lat (semicircles),position_long (semicircles)", 2**31 / 180, 2**31 / 180),
        ("Latitude (°N),Longitude (°W)", 1, -1),
        ("Lat (ºN),Lon (ºW)", 1, -1),
        ("lat_n,lon_w", 1, -1),
        ("LatN,LonW", 1, -1),
        ("Latitud Norte,Longitud Oeste", 1, -1),
        ("Latitud,Longitud (O)", 1, -1),
        ("North Latitude,West Longitude", 1, -1),
        ("lat,lon (positive west)", 1, -1),
        ("lat,lon (W+/E-)", 1, -1),
        ("lat,lon\ndegrees_north,degrees_west", 1, -1),
        ("lat,lon\n[rad],[rad]", math.pi / 180, math.pi / 180),
    ],
)
def test_stated_angles_are_converted_with_a_note(read, header, lat_factor, lon_factor, case):
    rows = "".join(f"{lat * lat_factor!r},{lon * lon_factor!r}\n" for lat, lon in PLACES)
    demand = read(f"{case(header)}\n{rows}")
    np.testing.assert_allclose(demand.problems[0].points, PLACES, rtol=1e-14)
    assert re.search("converted|degrees (west|south)", demand.table.notes[-1])


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("lat,lon (°W)\n53,9°W\n53,8\n53,1°E\n53,-2\n", [[53, -9], [53, -8], [53, 1], [53, 2]]),
        ("lat,lon (°W)\n53,-9\n53,-8\n", [[53, -9], [53, -8]]),
        ("Lat (°S),Long (°E)\n33.9,151.2\n", [[-33.9, 151.2]]),
        ("lat,NS,lon,EW\n33.5,S,70.5,w\n1,N,2,E\n", [[-33.5, -70.5], [1, 2]]),
        (
            "LAT_DEG,LAT_MIN,LAT_SEC,LAT_HEMIS,LONG_DEG,LONG_MIN,LONG_SEC,LONG_HEMIS\n"
            "53,30,36,N,0,15,0,W\n",
            [[53.51, -0.25]],
        ),
        ("Latitude,Lat Hemisphere,Longitude,Long Hemisphere\n38.5,S,71.3,W\n", [[-38.5, -71.3]]),
        ("Lat,Hem,Long,Hem\n38.5,S,71.3,O\n", [[-38.5, -71.3]]),
        (
            "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n1.5,South,2.5,East\n",
            [[-1.5, 2.5]],
        ),
        ("lat,lon,direction\n38.5,71.3,W\n", [[38.5, 71.3]]),
        ("Lat_Deg,Lat_DecMin,Lon_Deg,Lon_DecMin\n53,30.6,-8,15\n", [[53.51, -8.25]]),
        ("lat,min,lon,min\n53,30.6,-0,15\n", [[53.51, -0.25]]),
        ("Lat °,Lat ',Lon °,Lon '\n53,30.6,8,15\n", [[53.51, 8.25]]),
        ("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n53,30,36,N,8,15,0,W\n", [[53.51, -8.25]]),
        ("Latitude,,,Longitude,,\ndeg,min,sec,deg,min,sec\n53,30,36,8,15,0\n", [[53.51, 8.25]]),
        ("lat_grados,lat_minutos,lon_grados,lon_minutos\n53,30.6,8,15\n", [[53.51, 8.25]]),
        ("lat (DD.MM),lon (DD.MM)\n38.75,91.99\n", [[38.75, 91.99]]),
        ("lat (DD MM SS),lon (DD MM SS)\n384500,81500\n", [[38.75, 8.25]]),
        ('id,Lat/Long (°N °W)\n1,"53.5, 6.25"\n', [[53.5, -6.25]]),
        ('id,position (radians)\n1,"0.5, 1.5"\n', [[90 / math.pi, 270 / math.pi]]),
        ('id,"Coordinates (Northing, Easting)"\n1,"5, 7"\n', [[7, 5]]),
        ('id,geometry\n1,"c(-6.25, 53.5)"\n', [[53.5, -6.25]]),
        ("x (ft),y (in)\n1,24\n", [[1, 2]]),
        ("lat,lat_min,lat_max,lon\n53,50,55,1\n", [[53, 1]]),
        ("lat (DDMMSS),lon (DDDMMSS)\n533036,-1001500\n", [[53.51, -100.25]]),
        ("lat (ddmm.mm),lon (dddmm.mm)\n5330.6,-15\n", [[53.51, -0.25]]),
    ],
)
def test_angles_in_pieces(read, content, points):
    np.testing.assert_allclose(read(content).problems[0].points, points, rtol=1e-14)


@CASES
@pytest.mark.parametrize(
    ("heading", "flags", "size"),
    [
        ("Radius (m)", [], 0.001),
        ("radius_nm", [], 1.852),
        ("radius/m", ["--radius", "3"], 0.001),
        ("radiusMiles", [], 1.609344),
        ("Radius [ft]", [], 0.0003048),
        ('"Radius\nin metres"', [], 0.001),
        ("coordinateUncertaintyInMeters", ["--radius", "3"], 0.001),
        ("range_nautical_miles", ["--radius", "3"], 1.852),
        ("diameters", ["--radius", "3"], 1),
        ("radius\n,,m", [], 0.001),
    ],
)
@pytest.mark.parametrize("axes", ["lat,lon", "x_km,y_km"])
def test_stated_radii_are_converted(read, axes, heading, flags, size, case):
    radii = read(case(f"{axes},{heading}\n1,2,300\n"), *flags).problems[0].radii
    assert radii.tolist() == pytest.approx([300 * size], rel=1e-14)


def test_a_row_of_units_in_a_sheet(read):
    book = xlsx(Data=[["x", "y", "z", "radius"], ["km", "km", "m", "m"], [1, 2, 500, 250]])
    (problem,) = read(book).problems
    assert (problem.points.tolist(), problem.radii.tolist()) == ([[1, 2, 0.5]], [0.25])


@pytest.mark.parametrize(
    ("speed", "setup", "per_kilometre", "unit"),
    [
        ("Speed (km/h)", "Delay (min)", 60 / 200, "minutes"),
        ("speed_mph", "delay_s", 3600 / (200 * 1.609344), "seconds"),
        ("Speed [knots]", "Delay (h)", 1 / (200 * 1.852), "hours"),
        ("v (m/s)", "delayMinutes", 1000 / 200 / 60, "minutes"),
        ("speedKmh", "delay", 1 / 200, "hours"),
        ("mph_avg", "Delay (h)", 1 / (200 * 1.609344), "hours"),
        ("speed", "Delay (min)", 60 / 200, "minutes"),
    ],
)
def test_speeds_give_times_in_the_unit_of_the_setup(solve, speed, setup, per_kilometre, unit):
    content = towns(f"lat,lon,{speed},{setup}", "{lat},{lon},200,5")
    flags = "--speed", "3", "--setup", "4"
    value = 5 + per_kilometre * kilometres(*PLACES[:2]) / 2
    assert solve(content, *flags, "--json").json["value"] == pytest.approx(value, rel=1e-11)
    assert f"Cost unit   {unit}" in solve(content, *flags).out.splitlines()


def test_a_stated_weight_is_converted_to_the_distances_and_the_setup(read):
    (problem,) = read("lat,lon,weight (h/mile),setup (min)\n1,2,3,4\n").problems
    assert problem.weights.tolist() == pytest.approx([3 * 60 / 1.609344], rel=1e-14)
    assert problem.setup.tolist() == [4]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("x,y,v\n1,2,0\n", ["--speed", "v"], '"0" is not above zero'),
        ("x,y,v\n1,2,1e-320\n", ["--speed", "v"], "line 2.*too large or too small"),
        ("x,y,pace (min/km)\n1,2,1\n", ["--speed", "3"], "Give --weight 3"),
        ("x,y,v\n1,2,1\n", ["--speed", "v", "--weight", "v"], "not both"),
        ("x,y,v (km/h),setup (m)\n1,2,1,1\n", ["--speed", "3"], "write its unit as min"),
        ("lat (m),lon (m)\n1,2\n", [], "is no angle.*--planar"),
        ("lat,lat_min,lon\n1,30,2\n1,30,2\n1.5,30,2\n", [], "line 4.*has a fraction, and minutes"),
        ("lat (DDMMSS),lon\n533036,2\n537536,2\n", [], "line 3.*over 60 minutes"),
        ("lat,lat_dir,lon\n1,N,2\n-1,N,2\n", [], "line 3.*not the hemisphere"),
        ("name,lat,lon\nA,53,-9,100\nB,54,-8,200\n", [], "it has 4 cells"),
        ("id,lat,lon\n1,53,-9,10\n2,54,-8,20\n3,52,-7,30\n", [], "it has 4 cells"),
    ],
)
def test_what_cannot_be_settled_is_refused(read, content, flags, message):
    with pytest.raises(InputError, match=message):
        read(content, *flags)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"lat" "lon" "name"', '"{number}" {lat} {lon} "{name}"'),
        ("lat\tlon\tname", "{name}\t{lat}\t{lon}\t{name}"),
        ('"size" "lat" "lon" "name"', '"{name}" 7 {lat} {lon} "{name}"'),
        ("name lat lon", "{number} {name} {lat} {lon}"),
        ('"","name","lat","lon"', '"{number}","{name}",{lat},{lon}'),
        (
            '"remark" "name" "lat" "lon"',
            '"{number}" "the \\"old\\" town, \\"x\\"" "{name}" {lat} {lon}',
        ),
        ("remark\tname\tlat\tlon", '"near the bridge\t{name}\t{lat}\t{lon}'),
        ("name\tlat\tlon\tremark", '{name}\t{lat}\t{lon}\t"'),
        ("address,name,lat,lon", '"Flat 2, 14, 3\nMain St, 1000",{name},{lat},{lon}'),
    ],
)
def test_row_names_and_quotes(read, header, row):
    demand = read(towns(header, row))
    assert demand.problems[0].points.tolist() == PLACES
    assert demand.names(np.arange(3)) == NAMES


def test_a_label_does_not_depend_on_line_endings(read):
    content = 'x,y,g\n1,2,"a\nb"\n'
    for ending in ("\r\n", "\r"):
        assert read(content.replace("\n", ending), "--group-by", "g").problems[0].label == "a\nb"


@pytest.mark.parametrize(
    ("row", "cure"),
    [
        ("{number}07\t{name}\t{lat}\t{lon}\t5000", "--lat 3 --lon 4"),
        ("{number},12,1{lat},{lat}", "--lat 4 --lon 3"),
        ("{number},70{number}000,60{number}500", "--x 2 --y 3"),
        ("{number},70{number}000,60{number}500,1{number}.4", "--x 2 --y 3"),
        ("{name},53.2{number},-9.0{number},0.8333,1.6667", "--lat 2 --lon 3"),
    ],
)
def test_a_file_with_no_header_is_offered_its_likely_columns(read, row, cure):
    with pytest.raises(InputError, match=f"as in {cure}"):
        read(towns("", row))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,Coordinates", '{name},"{lat}, {lon}"'),
        ("name;geo_point_2d", "{name};{lat},{lon}"),
        ("name,lon/lat", '{name},"[{lon}, {lat}]"'),
        ('"","name","geometry"', '"{number}","{name}",c({lon}, {lat})'),
        ("name,anything", "{name},{lat} {lon}"),
        ("name,Location 1", '{name},"{number} Main St\nTown, 01234\n({lat}, {lon})"'),
        ("Places,\nSaved today,by us\nWKT,name", '"POINT ({lon} {lat})",{name}'),
        ("WKT,name", '"POINT ({lon} {lat})",{name}'),
        ("the_geom\tname", "point z({lon} {lat} 7)\t{name}"),
        ("", "{name};POINT({lon} {lat})"),
        ("name,.geo", '{name},"{{""type"":""Point"",""coordinates"":[{lon},{lat}]}}"'),
    ],
)
def test_both_coordinates_in_one_cell(read, header, row):
    demand = read(towns(header, row))
    assert demand.table.columns.space is GLOBE
    assert demand.problems[0].points.tolist() == PLACES
    assert demand.names(np.arange(3)) == NAMES


@pytest.mark.parametrize(
    ("cell", "flags", "point"),
    [
        ("53,5; -9,25", [], [53.5, -9.25]),
        ("53,5 -9,25", [], [53.5, -9.25]),
        ("9°15'W 53°30'N", [], [53.5, -9.25]),
        ("53° 30' N, 9° 15' W", [], [53.5, -9.25]),
        ("N53.5 W9.25", ["--order", "lon,lat"], [53.5, -9.25]),
        ("-104.5, 39.5", [], [39.5, -104.5]),
        ("-9.25, 53.5", ["--order", "lon,lat"], [53.5, -9.25]),
        ("POINT (53.5 -9.25)", ["--order", "lat,lon"], [53.5, -9.25]),
        ("POINT (3 4)", ["--planar"], [3, 4]),
        ("700000, 600000", [], [700_000, 600_000]),
    ],
)
def test_the_order_of_a_pair(read, cell, flags, point):
    for content in (f"name\tposition\nA\t{cell}\n", xlsx(A=[["name", "position"], ["A", cell]])):
        assert read(content, *flags).problems[0].points.tolist() == [point]


def test_a_cell_that_is_no_position_is_a_bad_row(read):
    content = towns("name,location", '{name},"{lat}, {lon}"') + "Nowhere,unknown\n"
    with pytest.raises(InputError, match='line 5, column "location": "unknown" is not a position'):
        read(content)
    assert read(content, "--skip-bad-rows").problems[0].points.T.tolist() == [LAT, LON]


def test_two_columns_of_positions_are_a_choice(read):
    content = towns("from,to", "POINT (1 2),POINT ({lon} {lat})")
    with pytest.raises(InputError, match="--geometry from or --geometry to"):
        read(content)
    assert read(content, "--geometry", "to").problems[0].points.tolist() == PLACES


def test_a_heading_can_be_overruled_and_a_corner_of_a_box_is_no_hemisphere(read):
    content = "south_lat,west_lon,north_lat,east_lon\n50,5,51,6\n"
    for header, flags in ((content, []), ("lat_s,lon_w\n50,5\n", ["--degrees"])):
        assert read(header, "--lat", "1", "--lon", "2", *flags).problems[0].points.tolist() == [
            [50, 5]
        ]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("lat,a,lon,b\n53,30,8,15\n", "If those are minutes"),
        ("easting,northing,zone\n5e5,5e6,10\n5e5,5e6,11\n", "has 10, 11"),
        ("x,y,srid\n5e5,5e6,3857\n", "--crs 3857"),
    ],
)
def test_a_column_that_may_matter_gets_a_note(read, content, note):
    assert note in read(content).table.notes[0]


def test_a_setup_in_minutes_is_found_only_where_travel_is_time(read):
    content = "x,y,v,setup_min\n1,2,3,4\n"
    assert read(content).problems[0].setup is None
    assert read(content, "--speed", "v").problems[0].setup.tolist() == [4]


@pytest.mark.parametrize(
    ("content", "flags", "value"),
    [
        ("name,stop_lat,stop_lon,A,B\np,48,8,30,50\nq,48,8,40,50\n", [], 40),
        ("name,A (s),B (s),setup_min\np,600,900,5\nq,300,900,5\n", [], 900),
        ("name,A (min),B (h)\np,30,1\nq,40,1\n", [], 40),
        ("name,A (m),B (m),v (km/h)\np,3000,5000,60\nq,4000,5000,20\n", ["--speed", "4"], 0.2),
        ("name,Flint (MI),Gary (IN)\np,30,50\nq,40,50\n", [], 40),
    ],
)
def test_headings_of_a_wide_matrix(run, save, content, flags, value):
    pytest.importorskip("highspy")
    result = run("cover", save(content), "--matrix", "--sites", "1", "--json", *flags)
    assert result.json["value"] == pytest.approx(value)
