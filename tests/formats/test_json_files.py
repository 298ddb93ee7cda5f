"""JSON as people save it, and the errors that they get."""

import pytest

from support.formats import check, refusal
from support.programs import wfs

LAYOUT = '{\n"name": "Bühne – €",\n"speakers": [\n{"ring": {"radius": 1.5, "count": 16}}\n]\n}\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_keep_names_and_line_numbers(tmp_path, encoding, newline):
    text = LAYOUT.replace("\n", newline)
    assert check(tmp_path, "layout", text.encode(encoding))["layout"]["name"] == "Bühne – €"
    message = refusal(tmp_path, "layout", text.replace("radius", "raduis").encode(encoding))
    assert message == 'layout.json:4: speakers[0].ring.raduis: unknown key; did you mean "radius"?'


def test_comments_and_trailing_commas_leave_text_alone(tmp_path):
    text = """// the hall
    {"name": "a // b /* c */ ,]", /* two
    lines */ "speakers": [{"ring": {"radius": 1.5, "count": 16,}, "gain_db": +3}, // last
    ],}"""
    assert check(tmp_path, "layout", text)["layout"]["name"] == "a // b /* c */ ,]"
    assert refusal(tmp_path, "layout", text.replace("16", "1")).startswith("layout.json:3: ")


@pytest.mark.parametrize("text, expected", [
    ("", "scene.json: the file is empty"),
    ("[]", "scene.json:1: found a list; expected an object"),
    ('{"name": "a",\n"name": "b"}', "scene.json:2: name: repeated key, first on line 1"),
    ('{"Name": "a"}', 'Name: unknown key; did you mean "name"?'),
    ('{"sources": [{"gain": 1}]}', 'did you mean "gain_db"?'),
    ("{}\n}", "scene.json:2: found }; expected the end of the file"),
    ('{"name": "a"\n"transport": true}', 'scene.json:2: found "transport"; expected a comma'),
    ('{"sources": [{"gain_db": 1e999}]}', "sources[0].gain_db: the number is too large"),
    ('{"sources": [{"gain_db": NaN}]}', "found NaN"),
    ('{"sources": [{"gain_db": -inf}]}', 'in double quotes, as "-inf"'),
    ('{"sources": [{"position": [-Infinity, 2]}]}', "position[0]: found"),
    ('{"sources": [{"gain_db": 1,5}]}', "a decimal comma"),
    ('{"sources": [{"position": [1,5, 2,5]}]}', "decimal points rather than commas"),
    ('{"sources": [{"gain_db": "-3"}]}', "without quotes"),
    ('{"sources": [{"file": "C:\\sounds"}]}', "backslash"),
    ('{"name": "a\\u0000b"}', "bad escape"),
    ("{“name”: 1}", "straight double quotes"),
    ('{"name": "a', "never ends"),
    ("{} /* a", "never ends"),
    ('{"sources": [', "ends too soon"),
    ("[" * 100000, "limit of 32 levels"),
    ('{"version": 2, "novelty": 1}', "version: this release reads version 1, not version 2"),
    ('{"a\\nwfs: forged": 1}', "a wfs: forged: unknown key"),
    (b"RIFF\0\0\0\0WAVE", "not a text file"),
], ids=lambda value: ascii(value[:24]))
def test_errors_name_the_place_and_the_cause(tmp_path, text, expected):
    assert expected in refusal(tmp_path, "scene", text)


def test_the_size_limit_is_exact(tmp_path):
    assert check(tmp_path, "scene", "{}".ljust(16 << 20))["ok"]
    assert "limit of 16 MiB" in refusal(tmp_path, "scene", "{}".ljust((16 << 20) + 1))


def test_what_is_no_file_is_refused(tmp_path):
    assert "Is a directory" in wfs("check", "--layout", tmp_path, status=2).stderr
    assert "No such file" in wfs("check", "--layout", tmp_path / "none", status=2).stderr
