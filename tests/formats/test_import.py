"""`wfs import` on small files of each format."""

import json

import numpy as np
import pytest

from support.formats import SEEDS, check
from support.programs import wfs

ROWS = [(-1.5, 2.25), (-0.5, 2.25), (0.5, 2.25), (1.5, 2.25)]


def seed(name):
    return (SEEDS / "import" / name).read_text()


WONDER = seed("wonder.xml")


def convert(folder, *contents, status=0, flags=()):
    paths = [folder / f"part{index}" for index in range(len(contents))]
    for path, content in zip(paths, contents):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    done = wfs("import", *flags, *paths, status=status)
    assert bool(done.stdout) == (status == 0)
    return done.stdout and json.loads(done.stdout), done.stderr


def column(layout, key, group="speakers"):
    return [speaker[key] for speaker in layout[group]]


def table(header, row, scale=1):
    return header + "".join(row.format(x=scale * x, y=scale * y, n=n + 1)
                            for n, (x, y) in enumerate(ROWS))


def test_wonder_files_make_one_venue_in_their_order(tmp_path):
    second = WONDER.replace('"-0.4"', '"1.4"').replace('"0.4"', '"0.6"')
    layout, notes = convert(tmp_path, WONDER, "<speakerarray/>", second.encode("utf-16"))
    assert column(layout, "channel") == list(range(1, 11))
    assert column(layout, "position") == [
        [x, 2, 1.5] for x in (-0.4, -0.2, 0, 0.2, 0.4, 1.4, 1.2, 1, 0.8, 0.6)]
    assert column(layout, "facing") == [[0, -1, 0]] * 10
    assert layout["reference"] == [0, 0, 1.5] and "reference" in notes
    assert check(tmp_path, "layout", layout)["warnings"] == []


def test_ssr_is_turned_so_that_its_front_is_ours(tmp_path):
    layout, _ = convert(tmp_path, seed("ssr.asd"))
    half = np.sqrt(0.5)
    assert layout["name"] == "Test room" and layout["reference"] == [0, 0, 0]
    assert column(layout, "channel") == [1, 4, 5, 6, 7, 8, 9]
    np.testing.assert_allclose(
        np.array(column(layout, "position"))[:, :2],
        [[-1, 2], [-0.5, 2], [0, 2], [0.5, 2], [1, 2], [1 + half, 1 + half], [2, 1]], atol=1e-6)
    np.testing.assert_allclose(column(layout, "facing")[4:],
                               [[0, -1, 0], [-half, -half, 0], [-1, 0, 0]], atol=1e-6)
    assert layout["speakers"][0]["gain_db"] == pytest.approx(-6.02, abs=0.01)
    assert layout["speakers"][0]["delay_ms"] == 2
    assert column(layout, "channel", "subwoofers") == [10]


@pytest.mark.parametrize("content", [
    table("", "{x},{y}\n"),
    table("", "{x},{y},0,0,-1,0,1\r\n"),
    table("# x y\n", "  {x:e}   {y:e}\n"),
    table("Hall 2, as built\n\nNo,Y,X\n", "{n},{y},{x}\n,,\n"),
    table("sep=;\nx;y\n", "{x};{y}\n").replace(".", ","),
    table("x,y\n", '"{x}","{y}"\n').replace(".", ",").replace("-", "−").encode("utf-8-sig"),
    table("Name\tX [mm]\tY [mm]\n", "Bühne {n}\t{x}\t{y}\r\n", 1000).encode("utf-16"),
    table("Größe;pos_x_cm;pos_y_cm\n", '"a;\n""b""";{x};{y}\n', 100).encode("cp1252"),
    table("No;x;y\n-;[mm];[mm]\n", "{n};{x:.3f};{y:.3f}\n", 1000),
], ids=range(9))
def test_tables_as_people_save_them(tmp_path, content):
    layout, _ = convert(tmp_path, content)
    assert column(layout, "position") == [[x, y, 0] for x, y in ROWS]
    assert column(layout, "facing") == [[0, -1, 0]] * 4
    assert check(tmp_path, "layout", layout)["ok"]


def test_a_table_gives_channels_gains_and_subwoofers(tmp_path):
    layout, _ = convert(tmp_path, seed("sheet.csv"))
    assert column(layout, "channel") == [1, 2, 4] and layout["speakers"][0]["gain_db"] == -1.5
    assert column(layout, "position", "subwoofers") == [[0, 2.2, 0]]


@pytest.mark.parametrize("bottom", ["-144", "-Inf", "−∞"])
def test_a_gain_at_the_bottom_is_silence(tmp_path, bottom):
    layout, _ = convert(tmp_path, table("x,y,gain (dB)\n", f"{{x}},{{y}},{bottom}\n"))
    assert column(layout, "gain_db") == [-120] * 4


def test_a_line_through_the_origin_gets_a_reference_in_front(tmp_path):
    layout, _ = convert(tmp_path, table("x,y,nx,ny\n", "{x},0,0,1\n"))
    assert layout["reference"] == [0, 1.5, 0]


def test_a_wonder_venue_is_turned_on_request(tmp_path):
    assert "--rotate 90" in convert(tmp_path, WONDER)[1]
    layout, notes = convert(tmp_path, WONDER, flags=["--rotate", 90])
    assert column(layout, "position") == [[-2, y, 1.5] for y in (-0.4, -0.2, 0, 0.2, 0.4)]
    assert column(layout, "facing") == [[1, 0, 0]] * 5
    assert "--rotate" not in notes and '"wonder": {"rotation": 90}' in notes


@pytest.mark.parametrize("total", ["Total,0,9", "TOTAL:,,", "Average,0,2.25", "Итого,0,9", ",0,9"])
def test_a_row_of_totals_is_no_loudspeaker(tmp_path, total):
    layout, notes = convert(tmp_path, table("label,x,y\n", "S{n},{x},{y}\n") + total)
    assert column(layout, "position") == [[x, y, 0] for x, y in ROWS]
    assert "part0:6: skipped the row" in notes


def test_scale_is_only_for_files_with_no_unit(tmp_path):
    for header, note in (("x,y\n", False), ("x (mm),y (mm)\n", True)):
        layout, notes = convert(tmp_path, table(header, "{x},{y}\n", 1000), flags=["--scale=0.001"])
        assert column(layout, "position") == [[x, y, 0] for x, y in ROWS]
        assert ("--scale is not applied" in notes) == note


# Front, left, back, right and top.
DOME = np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0], [0, 0, 1]])


def assert_dome(layout, radius):
    np.testing.assert_allclose(column(layout, "position"), radius * DOME, atol=1e-4)
    np.testing.assert_allclose(column(layout, "facing"), -DOME, atol=1e-4)
    assert layout["reference"] == [0, 0, 0]


@pytest.mark.parametrize("content", [
    "// From the decoder\n" + seed("iem.json"),
    seed("iem.json").lower().encode("utf-16"),
    seed("iem.json").replace("LoudspeakerLayout", "GenericLayout").replace("Loudspeakers", "Elements"),
    seed("polar.csv"),
    ("Kuppel, Maße\r\n" + seed("polar.csv").upper().replace(",", ";").replace(".", ",")).encode("cp1252"),
], ids=range(5))
def test_a_dome_in_metres(tmp_path, content):
    layout, notes = convert(tmp_path, content)
    assert_dome(layout, 2)
    assert column(layout, "channel") == [1, 2, 3, 4, 7] and "--scale" not in notes
    assert layout["speakers"][1]["gain_db"] == pytest.approx(-6.02, abs=0.01)
    assert check(tmp_path, "layout", layout)["ok"]


@pytest.mark.parametrize("content", [
    seed("iem.json").replace("2.0", "1.0"),
    "azi\telev\n0°\t0°\n90°\t0°\n180°\t0°\n270°\t0°\n0°\t90°\n",
    "Azimuth (cw),El\n0,0\n-90,0\n180,0\n90,0\n0,90\n",
    "# az_rad el_rad\n0 0\n1.5708 0\n3.1416 0\n-1.5708 0\n0 1.5708\n",
    *(seed(f"spatgris{version}.xml") for version in (2, 3, 4)),
    seed("spatgris3.xml").lower(),
], ids=range(8))
def test_a_dome_with_no_size(tmp_path, content):
    layout, notes = convert(tmp_path, content)
    assert_dome(layout, 1)
    assert "--scale" in notes
    layout, notes = convert(tmp_path, content, flags=["--scale", 3])
    assert_dome(layout, 3)
    assert "--scale" not in notes


@pytest.mark.parametrize("version", [2, 3, 4])
def test_spatgris_gives_channels_gains_and_subwoofers(tmp_path, version):
    layout, notes = convert(tmp_path, seed(f"spatgris{version}.xml"), flags=["--scale", 2])
    assert column(layout, "channel") == [1, 2, 3, 4, 7]
    assert layout["speakers"][1]["gain_db"] == -6.0206
    assert [(sub["channel"], sub["position"]) for sub in layout["subwoofers"]] == [(8, [0, 3, 0])]
    assert "subwoofers (1)" in notes and "high-pass filters (1)" in notes


def test_a_turned_spatgris_group_lands_where_spatgris_puts_it(tmp_path):
    """The place is what the quaternion of StructGRIS gives for these angles."""
    turned = seed("spatgris4.xml").replace('YAW="0.0"', 'YAW="20" PITCH="30" ROLL="40"')
    layout, _ = convert(tmp_path, turned.replace("(-0.25, 0, 0)", "(0.1, 0.2, 0.3)"))
    np.testing.assert_allclose(layout["speakers"][4]["position"], [0.378, -0.3265, 1.1305], atol=1e-4)


def test_what_is_no_array_is_written_and_explained(tmp_path):
    layout, notes = convert(tmp_path, WONDER, WONDER)
    assert len(layout["speakers"]) == 10
    assert "not usable" in notes and "same place" in notes and "part0" in notes


@pytest.mark.parametrize("content, expected", [
    ("", "no loudspeakers found"),
    ("<speakerarray/>", "no loudspeakers found"),
    (b"PK\3\4\0\0", "save the sheet as CSV"),
    (table("x,y\n", "{x},{y}\n", 1000), "millimetres"),
    (table("", "{n},{x},{y}\n"), "x or a row number"),
    (table("", "{x},{y}\n").replace(".", ","), "ambiguous"),
    (table("x,y\n", "{x},{y}\n").replace(".", ","), "4 cells under 2 columns"),
    (table("east,north\n", "{x},{y}\n"), "no columns named x and y"),
    (table("x,y,X\n", "{x},{y},0\n"), "two columns"),
    (table("x (mm),y\n", "{x},{y}\n"), "its unit"),
    ("x;y\n1,5;2\n1.250;2\n", 'part0:3: x: "1.250" is ambiguous'),
    (table("x (mm);y (mm)\n", "{x:,.0f};{y:,.0f}\n", 1000), 'part0:2: "," could separate thousands'),
    ("x (mm),y (mm)\nm,m\n1,2\n", '"m" is not a number'),
    ("x,y\n1,2\n2,\n", "part0:3: y: empty"),
    ("1,2\n2,2o\n", 'part0:2: y: "2o" is not a number'),
    ("#REF!,2\n1,2\n2,2\n", 'part0:1: x: "#REF!" is not a number'),
    ("channel,x,y\n0,1,2\n", "count channels from 1"),
    (WONDER.replace(' endy="2"', ""), "part0:4: segment.endy: missing"),
    (WONDER.replace('"5"', '"5000"'), "limit of 4096"),
    (WONDER.replace("/>", ">"), "part0:5: broken XML"),
    ("<asdf><scene_setup/></asdf>", "holds no layout"),
    ("az,dist\n0,2\n1.57,2\n3.14,2\n", "could be radians"),
    ("az (rad),el\n0,0\n", "its unit is not that of azimuth"),
    ("az,el\n0,135\n", "part0:2: elevation: found 135"),
    ("0,0,2\n120,0,2\n330,0,2\n", "millimetres or angles"),
    ('{"speakers": []}', "needs no import"),
    ('```json\n{"LoudspeakerLayout": {}}\n```\n', "Markdown fence"),
    (f"```xml\n{WONDER}\n```\n", "Markdown fence"),
    ('{"Decoder": {}}', "no LoudspeakerLayout"),
    ('{"LoudspeakerLayout": {"Loudspeakers": [\n{"Elevation": 0}]}}',
     "part0:2: LoudspeakerLayout.Loudspeakers[0].Azimuth: missing"),
    (seed("spatgris3.xml").replace("SPEAKER_4", "SPEAKER_0"), "count channels from 1"),
    (seed("spatgris4.xml").replace("(0, 1, 0)", "(0,5, 1, 0)"), "part0:3: CARTESIAN_POSITION"),
], ids=lambda value: ascii(value[:20]))
def test_refusals(tmp_path, content, expected):
    assert expected in convert(tmp_path, content, status=2)[1]


def test_no_dtd_or_entity_is_loaded(tmp_path):
    dtd = tmp_path / "array.dtd"
    dtd.write_text('<!ATTLIST segment startz CDATA "7">')
    layout, _ = convert(tmp_path, WONDER.replace("array.dtd", str(dtd)).replace('startz="1.5"', ""))
    assert layout["speakers"][0]["position"][2] == 0
    entity = WONDER.replace('SYSTEM "array.dtd"', f'[<!ENTITY more SYSTEM "{dtd}">]')
    assert "entities are not read" in convert(tmp_path, entity, status=2)[1]
