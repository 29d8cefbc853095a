import struct

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from soundvane.core import Recording, SoundvaneError
from soundvane.core.audio.take import Take, write_take
from support import RATE, array_of, cli, cli_json, error_deg, pink, plane_wave, refusal, shared, toward

# On the 16-bit grid, so that every format holds it exactly.
WAVE = np.round(plane_wave(array_of(), pink(0.5), toward(40, 20)) * 2**15) / 2**15


def read(*paths):
    with Recording(paths) as recording:
        return recording.read(recording.frame_count).samples, recording.warnings


def written(path, samples=WAVE, subtype="PCM_24", container="WAV", rate=RATE):
    soundfile.write(path, samples, rate, subtype, format=container)
    return path


def with_chunk(path, name, content):
    data = path.read_bytes() + struct.pack("<4sI", name, len(content)) + content + b"\0" * (len(content) % 2)
    path.write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])
    return path


@pytest.mark.parametrize(
    ("container", "subtype", "name"),
    [
        ("WAV", "PCM_16", "a.wav"),
        ("WAV", "PCM_24", "A.WAV"),
        ("WAV", "PCM_32", "запись 1.wav"),
        ("WAV", "FLOAT", "録音.Wav"),
        ("WAV", "DOUBLE", "a.bwf"),
        ("WAVEX", "PCM_24", "تسجيل.wav"),
        ("WAVEX", "FLOAT", "a.wav"),
        ("RF64", "PCM_24", "a.RF64"),
        ("W64", "FLOAT", "é.W64"),
        ("CAF", "PCM_24", "a.CAF"),
        ("AIFF", "PCM_24", "a.AIF"),
        ("FLAC", "PCM_24", "🎙.FLAC"),
    ],
)
def test_every_format_gives_the_same_samples_and_result(tmp_path, container, subtype, name):
    samples, warnings = read(written(tmp_path / name, WAVE, subtype, container))
    np.testing.assert_array_equal(samples, WAVE)
    assert not warnings
    assert error_deg(cli_json("analyze", tmp_path / name, "--profile", "tf6")["overall"], toward(40, 20)) < 0.1


@pytest.mark.parametrize("name", ["A101_1_1.WAV", "nuendo-12ch.wav", "protools-6ch.wav", "ends-early.wav"])
def test_other_makers_files_read_as_libsndfile_reads_them(name):
    samples, warnings = read(shared(f"wav-headers/{name}"))
    np.testing.assert_array_equal(
        samples, soundfile.read(shared(f"wav-headers/{name}"), dtype="float32", always_2d=True)[0]
    )
    assert ["ends early" in warning for warning in warnings] == [True] * (name == "ends-early.wav")


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF, 18 * 1000])
def test_a_header_that_was_never_closed_is_read_whole_and_left_alone(tmp_path, size):
    data = bytearray(written(tmp_path / "a.wav").read_bytes())
    struct.pack_into("<I", data, 4, size)
    struct.pack_into("<I", data, data.index(b"data") + 4, size)
    (tmp_path / "a.wav").write_bytes(data + b"\1\2")
    samples, (warning,) = read(tmp_path / "a.wav")
    np.testing.assert_array_equal(samples, WAVE)
    assert "It is read whole" in warning
    assert (tmp_path / "a.wav").read_bytes() == data + b"\1\2"


def test_an_rf64_that_was_never_closed_is_read_whole(tmp_path):
    data = bytearray(written(tmp_path / "a.wav", container="RF64").read_bytes())
    struct.pack_into("<QQQ", data, data.index(b"ds64") + 8, 0, 0, 0)
    (tmp_path / "a.wav").write_bytes(data)
    np.testing.assert_array_equal(read(tmp_path / "a.wav")[0], WAVE)


def test_a_wav_that_ran_past_4_gib_is_read_to_its_end(tmp_path):
    data = bytearray(written(tmp_path / "a.wav").read_bytes())
    start, frames = data.index(b"data") + 8, 2**32 // 18 + 50_000
    struct.pack_into("<I", data, start - 4, frames * 18 % 2**32)
    with (tmp_path / "a.wav").open("wb") as file:  # Sparse, so it takes no room.
        file.write(data[:start])
        file.seek(start + (frames - len(WAVE)) * 18)
        file.write(data[start:] + b"LIST\4\0\0\0INFO")
    with Recording(tmp_path / "a.wav") as recording:
        recording.seek(frames - len(WAVE))
        np.testing.assert_array_equal(recording.read(10**6).samples, WAVE)
        assert "has wrapped" in recording.warnings[0]


@pytest.mark.parametrize("container", ["WAV", "RF64", "W64", "AIFF", "CAF"])
def test_a_file_that_ends_early_is_read_as_far_as_it_goes(tmp_path, container):
    path = written(tmp_path / "a", container=container)
    path.write_bytes(path.read_bytes()[: -18 * 4000 + 5])
    samples, (warning,) = read(path)
    np.testing.assert_array_equal(samples, WAVE[:-4000])
    assert "ends early" in warning


@pytest.mark.parametrize("container", ["W64", "AIFF", "CAF"])
@pytest.mark.parametrize("subtype", ["PCM_S8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW"])
@pytest.mark.parametrize("endian", ["LITTLE", "BIG", "FILE"])
def test_every_encoding_and_byte_order_reads_as_libsndfile_reads_it(tmp_path, container, subtype, endian):
    if not soundfile.check_format(container, subtype, endian):
        container, subtype, endian = "WAV", subtype.replace("S8", "U8"), "LITTLE" if endian == "FILE" else endian
    soundfile.write(tmp_path / "a", WAVE[:1001, :3] * 0.777, 44_100, subtype, endian, container)
    samples, warnings = read(tmp_path / "a")
    np.testing.assert_array_equal(samples, soundfile.read(tmp_path / "a", dtype="float32")[0])
    assert ["compressed with loss" in warning for warning in warnings] == [True] * (subtype == "ULAW")
    with Recording(tmp_path / "a") as recording:
        assert recording.sample_rate_hz == 44_100


def left_open(path, container):
    """What a recorder leaves on the disk when it loses power."""
    with soundfile.SoundFile(path.with_name("open"), "w", RATE, 6, "PCM_24", format=container) as file:
        file.write(WAVE)
        file.flush()
        path.write_bytes(path.with_name("open").read_bytes())
    return path


@pytest.mark.parametrize("container", ["WAV", "RF64", "W64", "AIFF", "CAF"])
def test_a_file_that_its_recorder_left_open_is_read_whole(tmp_path, container):
    samples, (warning,) = read(left_open(tmp_path / "a", container))
    np.testing.assert_array_equal(samples, WAVE)
    assert "never closed" in warning


def test_a_caf_may_give_its_length_as_unknown(tmp_path):
    data = bytearray(written(tmp_path / "a", container="CAF").read_bytes())
    struct.pack_into(">q", data, data.index(b"data") + 4, -1)
    (tmp_path / "a").write_bytes(data)
    np.testing.assert_array_equal(read(tmp_path / "a")[0], WAVE)


def test_a_flac_that_was_cut_short_or_left_open_is_read_up_to_its_last_whole_block(tmp_path):
    data = written(tmp_path / "cut", container="FLAC").read_bytes()
    (tmp_path / "cut").write_bytes(data[:-100])
    for path, cause in ((tmp_path / "cut", "ends early"), (left_open(tmp_path / "a", "FLAC"), "has no length")):
        samples, (warning,) = read(path)
        assert 0 < len(WAVE) - len(samples) <= 4096
        np.testing.assert_array_equal(samples, WAVE[: len(samples)])
        assert cause in warning
        with Recording(path) as recording:
            for start in (len(samples) - 10, 5000, 17_000, 0):
                recording.seek(start)
                np.testing.assert_array_equal(recording.read(10).samples, WAVE[start : start + 10])


@pytest.mark.parametrize("tail", [b"ID3" + bytes(range(200)), bytes(5000), b"LIST\xc8\0\0\0" + bytes(range(200))])
def test_tags_and_padding_after_the_audio_are_not_audio(tmp_path, tail):
    path = written(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes() + tail)
    samples, warnings = read(path)
    assert (len(samples), warnings) == (len(WAVE), [])


def test_ixml_track_numbers_overrule_the_names_and_the_order_is_shown(tmp_path):
    names = ["front", "back", "left", "right", "up", "down"]
    for number, name in enumerate(names):
        ixml = f"<BWFXML><TRACK_LIST><TRACK><CHANNEL_INDEX>{number + 8}</CHANNEL_INDEX></TRACK></TRACK_LIST></BWFXML>"
        with_chunk(written(tmp_path / f"{name}.wav", WAVE[:, number]), b"iXML", ixml.encode())
    np.testing.assert_array_equal(read(*sorted(tmp_path.iterdir()))[0], WAVE)
    assert (
        "Channels in order: 1 front.wav, 2 back.wav" in cli("analyze", *tmp_path.iterdir(), "--profile", "tf6").stderr
    )


def test_tracks_of_different_rates_are_refused_and_of_different_lengths_warned_of(tmp_path):
    first = written(tmp_path / "Tr1.wav", WAVE[:, 0])
    samples, (warning,) = read(first, written(tmp_path / "Tr2.wav", WAVE[:-7, 1]))
    assert (samples.shape, "Tr2.wav is 7 samples shorter" in warning) == ((len(WAVE) - 7, 2), True)
    with pytest.raises(SoundvaneError, match=r"different sample rates.*Tr3\.wav has 44100"):
        read(first, written(tmp_path / "Tr3.wav", WAVE[:, 2], rate=44_100))


def test_short_empty_and_outsize_files_are_named_as_such(tmp_path):
    def analyze(**form):
        return "analyze", written(tmp_path / "a.wav", **form), "--profile", "tf6"

    assert "shorter than the window of the 31.5–500 Hz bands" in str(
        cli_json(*analyze(samples=WAVE[:2400]))["warnings"]
    )
    assert cli_json(*analyze(samples=WAVE[:1]))["overall"]["direction_state"] == "quiet"
    assert "holds no audio" in refusal(*analyze(samples=WAVE[:0]))
    assert "sample rate is 768000" in refusal(*analyze(rate=768_000))
    assert "600 channels; the limit is 512" in refusal(*analyze(samples=np.zeros((10, 600))))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "a.wav"


@given(
    st.sampled_from(["PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]),
    st.integers(1, 30),
    st.integers(1, 5000),
    st.data(),
)
def test_any_part_of_any_plain_wav_reads_as_libsndfile_reads_it(scratch, subtype, channels, frames, data):
    written(scratch, np.random.default_rng(frames).uniform(-1, 1, (frames, channels)), subtype)
    start = data.draw(st.integers(0, frames - 1))
    with Recording(scratch) as recording:
        recording.seek(start)
        np.testing.assert_array_equal(
            recording.read(frames).samples, soundfile.read(scratch, dtype="float32", always_2d=True)[0][start:]
        )


@given(
    st.dictionaries(st.integers(0, 110), st.integers(0, 255), max_size=4),
    st.integers(0, 400),
    st.sampled_from(["WAV", "WAVEX", "RF64", "W64", "AIFF"]),
)
def test_a_damaged_header_is_read_or_refused_and_never_crashes(scratch, damage, kept, container):
    data = bytearray(written(scratch, WAVE[:16], container=container).read_bytes())
    for place, value in damage.items():
        data[place] = value
    scratch.write_bytes(data[: 400 - kept])
    try:
        assert read(scratch)[0].size <= len(data)
    except SoundvaneError as error:
        assert "a.wav" in str(error)


@pytest.mark.parametrize("name", ["Tr{}", "Audio {}_01", "0{}-Mic-261221_0930", "A12_T3_{}"])
def test_a_skipped_track_number_is_pointed_out(tmp_path, name):
    paths = [written(tmp_path / f"{name.format(number)}.wav", WAVE[:, 0]) for number in (1, 2, 3, 4)]
    assert read(*paths)[1] == []
    assert "skip track 3" in read(*paths[:2], paths[3])[1][0]


def test_the_second_part_of_a_split_recording_is_not_passed_over_in_silence(tmp_path):
    parts = [written(tmp_path / f"take_{number}.wav") for number in (1, 2)]
    warnings = cli_json("analyze", *parts, "--profile", "tf6")["warnings"]
    assert "Not analysed, as the profile has no channel there: take_2.wav" in warnings[0]


def test_a_recorders_mix_tracks_are_not_taken_for_microphones_in_silence(tmp_path):
    ixml = "".join(
        f"<TRACK><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>"
        for number, name in enumerate(["MixL", "MixR", "Mixer pump", *"23456"], start=1)
    )
    path = with_chunk(written(tmp_path / "a.wav", np.hstack([WAVE[:, :2] / 2, WAVE])), b"iXML", ixml.encode())
    assert "Channels 1 and 2: the recorder's mix" in cli_json("analyze", path, "--profile", "tf6")["warnings"][0]
    (tmp_path / "rig.toml").write_text('frame = "tf6"\nfirst_channel = 3')
    assert "mix" not in str(cli_json("analyze", path, "--profile", tmp_path / "rig.toml")["warnings"])


@pytest.mark.parametrize("container", ["WAV", "W64", "AIFF", "CAF"])
def test_audio_beyond_a_stale_header_is_found_even_after_digital_silence(tmp_path, container):
    whole = np.vstack([WAVE[:1000], np.zeros((80_000, 6)), WAVE])
    opening = written(tmp_path / "a", whole[:1000], container=container).read_bytes()
    (tmp_path / "a").write_bytes(
        opening + written(tmp_path / "b", whole, container=container).read_bytes()[len(opening) :]
    )
    samples, (warning,) = read(tmp_path / "a")
    np.testing.assert_array_equal(samples, whole)
    assert "more audio than its header says" in warning


def test_a_take_killed_between_two_header_updates_is_read_whole_and_says_first_that_it_was_never_closed(tmp_path):
    path = written(tmp_path / "a.wav", WAVE[:1000])
    path.write_bytes(path.read_bytes() + bytes(range(180)))
    write_take(path, Take(sample_rate_hz=RATE, channels=(1, 2, 3, 4, 5, 6)))
    samples, (cause, header) = read(path)
    assert (len(samples), "never closed" in cause, "read whole" in header) == (1010, True, True)
