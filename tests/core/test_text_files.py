"""Properties of the parsers that are ours."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from soundvane.app.survey.file import SurveyFolder
from soundvane.calibration import load_calibration
from soundvane.calibration.response_file import read_response
from soundvane.calibration.takes import Campaign
from soundvane.core import SoundvaneError, load_directivity
from soundvane.core.storage.atomic import write_text
from soundvane.core.storage.tables import parse_number
from soundvane.core.storage.text import MAX_TEXT_BYTES
from soundvane.hardware_profiles import load_profile
from support import FORMATS

encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
line_ends = st.sampled_from(["\n", "\r\n", "\r"])
dialects = st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")])
titles = st.sampled_from(["", "Mesuré le 3.4.2026\n\n", '"Mic 2, left"\n'])
POLAR = "angle,1000,4000\n0,0,0\n45,-1.4,-2\n90,-6,-7\n135,-16.7,-15\n180,-30,-20\n"
READERS = {
    "profile-1.toml": load_profile,
    "takes-1.toml": lambda path: Campaign.load(path).takes,
    "survey-1.toml": lambda path: SurveyFolder.load(path).survey,
    "calibration-1.json": load_calibration,
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "file.txt"


def saved(path, rows, dialect, title, encoding, line_end):
    text = title + "\n".join(dialect[0].join(str(cell).replace(".", dialect[1]) for cell in row) for row in rows)
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    return path


@given(st.floats(-1e9, 1e9).filter(lambda value: abs(value) > 1e-9), st.sampled_from(".,"))
def test_a_number_reads_back_with_either_decimal_sign(value, sign):
    assert parse_number(repr(value).replace(".", sign)) == value


@given(st.sampled_from(list(READERS)), encodings, line_ends)
def test_a_document_reads_the_same_however_an_editor_saved_it(path, name, encoding, line_end):
    path.write_bytes((FORMATS / name).read_text().replace("\n", line_end).encode(encoding))
    assert READERS[name](path) == READERS[name](FORMATS / name)


@given(st.lists(st.integers(-900, 900), min_size=3, max_size=20), dialects, titles, encodings, line_ends)
def test_a_response_reads_the_same_however_a_spreadsheet_saved_it(path, steps, dialect, title, encoding, line_end):
    points = np.column_stack([np.geomspace(20, 20_000, len(steps)).round(2), np.divide(steps, 100)])
    response = read_response(saved(path, [["Hz", "dB"], *points.tolist()], dialect, title, encoding, line_end))
    np.testing.assert_array_equal(np.column_stack([response.frequencies_hz, response.deviation_db]), points)


@settings(max_examples=80)
@given(st.integers(1, 4), st.booleans(), dialects, titles, encodings, line_ends)
def test_a_polar_table_reads_the_same_however_a_spreadsheet_saved_it(
    path, count, across, dialect, title, encoding, line_end
):
    angles, frequencies = np.arange(0, 181, 30), [31.5, 250.0, 4000.0, 16_000.0][:count]
    levels = (-np.outer(np.arange(1, count + 1), angles) / 16).round(2) + 0.0
    rows = [["angle", *frequencies], *([angle, *row] for angle, row in zip(angles, levels.T, strict=True))]
    directivity = load_directivity(
        saved(path, zip(*rows, strict=True) if across else rows, dialect, title, encoding, line_end)
    )
    assert list(directivity.frequencies_hz) == frequencies
    np.testing.assert_allclose(directivity.level_db, levels, atol=1e-5)


@settings(max_examples=400)
@given(
    st.sampled_from([*READERS, "polar", "response"]),
    st.floats(0, 1),
    st.integers(0, 12),
    st.text('09-,.;"\\[]=e\n\t\0é', max_size=4),
)
def test_a_damaged_file_is_read_or_refused_by_name_and_never_crashes(path, name, where, removed, inserted):
    samples = {"polar": (POLAR, load_directivity), "response": ("20\t-1.5\n900\t0\n2000\t1\n", read_response)}
    text, reader = samples.get(name) or ((FORMATS / name).read_text(), READERS[name])
    at = int(where * len(text))
    path.write_text(text[:at] + inserted + text[at + removed :], "utf-8")
    try:
        assert reader(path) is not None
    except SoundvaneError as error:
        assert path.name in str(error)


def test_an_unknown_code_page_is_named_by_its_line_unless_only_a_comment_has_it(path):
    path.write_bytes('# Микрофон\nframe = "tf6"'.encode("cp1251"))
    assert load_profile(path).frame == "tf6"
    path.write_bytes('frame = "tf6"\nname = "Микрофон"'.encode("cp1251"))
    with pytest.raises(SoundvaneError, match=r"line 2: .*UTF-8"):
        load_profile(path)


def test_an_outsize_text_file_is_refused_unread(path):
    with path.open("wb") as file:
        file.truncate(100 * MAX_TEXT_BYTES)
    with pytest.raises(SoundvaneError, match="larger than 16 MB"):
        load_profile(path)


def test_a_save_that_fails_halfway_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise OSError("No space left on device")

    write_text(tmp_path / "a.txt", "old")
    with pytest.raises(SoundvaneError, match="No space left"):
        write_text(tmp_path / "a.txt", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "old")]


def test_saving_over_a_file_with_comments_keeps_it_once(tmp_path):
    path, original = tmp_path / "SURVEY.toml", b'profile = "tf6"  # the small rig\r\n[[segment]]\r\n'
    original += b"centre_m = [0, 0, 1]\r\nnormal = [0, 0, 1]\r\narea_m2 = 1\r\n"
    path.write_bytes(original)
    SurveyFolder.load(path).changed(name='Pump "#2"').changed(grade=3)
    assert {each.name for each in tmp_path.iterdir()} == {"SURVEY.toml", "SURVEY-commented.toml"}
    assert (tmp_path / "SURVEY-commented.toml").read_bytes() == original


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("angle,1000\n0,100\n45,85\n90,50\n135,15\n180,1", "not in dB"),
        ("angle,1000,#DIV/0!\n0,0,0\n45,-1,-1\n90,-6,-6\n135,-16,-16\n180,-30,-30", "line 1: '#DIV/0!'"),
    ],
)
def test_a_polar_table_in_percent_or_with_a_failed_formula_is_refused(path, text, said):
    path.write_text(text)
    with pytest.raises(SoundvaneError, match=said):
        load_directivity(path)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("centre_m = [1,5; 0; 0]", "with commas"),
        ("centre_m = [1,5, 0,0, 0,0]", "with a point"),
        ("centre_m = [−1, 0, 0]", "plain hyphen"),
        ("area_m2 = 2", "given twice"),
        ('name = "on D:\\Work"', "single quotes"),
    ],
)
def test_a_slip_in_toml_gets_the_remedy_that_fits(path, line, remedy):
    path.write_text(f'profile = "tf6"\n[[segment]]\nnormal = [0, 0, 1]\narea_m2 = 1\n{line}\n', "utf-8")
    with pytest.raises(SoundvaneError, match=remedy):
        SurveyFolder.load(path)


def test_paths_written_on_windows_or_macos_find_their_files(tmp_path):
    (tmp_path / "takes").mkdir()
    (take := tmp_path / "takes" / "te\N{COMBINING ACUTE ACCENT}te.wav").touch()
    (tmp_path / "SURVEY.toml").write_text(
        'profile = "tf6"\n[[segment]]\ncentre_m = [0, 0, 1]\nnormal = [0, 0, 1]\narea_m2 = 1\n'
        'file = "Takes\\Téte.WAV"\nearlier_files = [\n"old\\s5.wav",\n "takes\\top.wav"]',
        "utf-8",
    )
    folder = SurveyFolder.load(tmp_path)
    assert folder.locate(folder.survey.segment[0].file).samefile(take)
    assert folder.survey.segment[0].earlier_files == ("old\\s5.wav", "takes\\top.wav")
