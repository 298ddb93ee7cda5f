"""`wfs import` on small files of each format."""

import json

import numpy as np
import pytest

from support.formats import SEEDS, check
from support.programs import wfs

ROWS = [(-1.5, 2.25), (-0.5, 2.25), (0.5, 2.25), (1.5, 2.25)]
WONDER = (SEEDS / "import" / "wonder.xml").read_text()


def convert(folder, *contents, status=0):
    paths = [folder / f"part{index}" for index in range(len(contents))]
    for path, content in zip(paths, contents):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    done = wfs("import", *paths, status=status)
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
    layout, _ = convert(tmp_path, (SEEDS / "import" / "ssr.asd").read_text())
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
], ids=range(8))
def test_tables_as_people_save_them(tmp_path, content):
    layout, _ = convert(tmp_path, content)
    assert column(layout, "position") == [[x, y, 0] for x, y in ROWS]
    assert column(layout, "facing") == [[0, -1, 0]] * 4
    assert check(tmp_path, "layout", layout)["ok"]


def test_a_table_gives_channels_gains_and_subwoofers(tmp_path):
    layout, _ = convert(tmp_path, (SEEDS / "import" / "sheet.csv").read_text())
    assert column(layout, "channel") == [1, 2, 4] and layout["speakers"][0]["gain_db"] == -1.5
    assert column(layout, "position", "subwoofers") == [[0, 2.2, 0]]


def test_a_line_through_the_origin_gets_a_reference_in_front(tmp_path):
    layout, _ = convert(tmp_path, table("x,y,nx,ny\n", "{x},0,0,1\n"))
    assert layout["reference"] == [0, 1.5, 0]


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
    ("x,y\n1,2\n2,\n", "part0:3: y: empty"),
    ("1,2\n2,2o\n", 'part0:2: y: "2o" is not a number'),
    ("#REF!,2\n1,2\n2,2\n", 'part0:1: x: "#REF!" is not a number'),
    ("channel,x,y\n0,1,2\n", "count channels from 1"),
    (WONDER.replace(' endy="2"', ""), "part0:4: segment.endy: missing"),
    (WONDER.replace('"5"', '"5000"'), "limit of 4096"),
    (WONDER.replace("/>", ">"), "part0:5: broken XML"),
    ("<asdf><scene_setup/></asdf>", "holds no layout"),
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
