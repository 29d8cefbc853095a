import pytest
import soundfile

from support import cli, cli_json, error_deg, refusal, toward


def test_a_simulated_file_reads_back_as_its_scene(tmp_path):
    sources = (
        "--azimuth",
        70,
        "--elevation",
        -15,
        "--signal",
        "white",
        "--level",
        80,
        "--source",
        "azimuth=-90,signal=tone,frequency=250,level=90",
    )
    cli("simulate", tmp_path / "s.wav", "--profile", "tf8", "--duration", 1.5, *sources)
    assert soundfile.info(tmp_path / "s.wav").frames == 72_000
    bands = {band["nominal_hz"]: band for band in cli_json("analyze", tmp_path / "s.wav", "--profile", "tf8")["bands"]}
    assert error_deg(bands[4000], toward(70, -15)) < 0.2
    assert error_deg(bands[250], toward(-90, 0)) < 0.2
    assert bands[250]["pressure_level_db"] == pytest.approx(90, abs=0.1)


def test_a_file_is_replaced_only_when_asked_and_a_seed_repeats_it(tmp_path):
    command = ("simulate", tmp_path / "s.wav", "--profile", "tf6", "--duration", 0.1)
    cli(*command)
    first = (tmp_path / "s.wav").read_bytes()
    assert "--overwrite" in refusal(*command, "--seed", 1)
    assert (tmp_path / "s.wav").read_bytes() == first
    cli(*command, "--seed", 1, "--overwrite")
    assert (tmp_path / "s.wav").read_bytes() != first
    cli(*command, "--overwrite")
    assert (tmp_path / "s.wav").read_bytes() == first


def test_a_refused_simulation_leaves_no_file(tmp_path):
    command = ("simulate", tmp_path / "s.wav", "--profile", "tf6")
    assert "The keys are azimuth" in refusal(*command, "--source", "bearing=3")
    assert "The duration is -1" in refusal(*command, "--duration", -1)
    assert not list(tmp_path.iterdir())
