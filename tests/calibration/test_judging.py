import numpy as np
import pytest
from chamber import Chamber

from soundvane.calibration import calibrate
from soundvane.calibration.judge import Verdict, judge
from soundvane.calibration.response import measure
from soundvane.calibration.takes import Campaign, FacingTake, Reference, Takes
from soundvane.core import SoundvaneError


def verdict(chamber, facing=1, turned_to=None, **options):
    campaign = Campaign(
        chamber.folder / "t.toml", Takes(profile=chamber.frame, reference=Reference(channel=chamber.count + 1))
    )
    name = chamber.take(turned_to or facing, **options)["file"]
    return judge(campaign, measure(campaign, FacingTake(file=name, facing=facing)))


def swap(first, second):
    def edit(samples):
        samples[:, [first - 1, second - 1]] = samples[:, [second - 1, first - 1]]
        return samples

    return edit


@pytest.mark.parametrize("frame", ["tf6", "tf8", "tf12", "tf24"])
def test_a_good_take_passes_although_the_aim_is_some_degrees_off(tmp_path, frame):
    chamber = Chamber(tmp_path, frame)
    assert {verdict(chamber, facing, aim_deg=4) for facing in (1, 2, 5, 6)} == {Verdict()}


@pytest.mark.parametrize(("frame", "turned_to"), [("tf6", 3), ("tf8", 4), ("tf12", 3), ("tf24", 3)])
def test_the_wrong_microphone_is_named_even_if_it_is_the_next_one(tmp_path, frame, turned_to):
    assert f"Microphone {turned_to} is facing" in verdict(Chamber(tmp_path, frame), turned_to=turned_to).faults[0]


@pytest.mark.parametrize(("frame", "other"), [("tf6", 2), ("tf24", 2), ("tf6", 3), ("tf12", 9), ("tf24", 17)])
def test_swapped_cables_are_named(tmp_path, frame, other):
    (fault,) = verdict(Chamber(tmp_path, frame), edit=swap(1, other)).faults
    assert f"Channel {other} " in fault
    assert "swapped" in fault


def test_clipping_noise_and_a_dead_channel_are_faults(tmp_path):
    chamber = Chamber(tmp_path)
    assert "clipped" in verdict(chamber, level_db=25, edit=lambda samples: np.clip(samples, -1, 1)).faults[0]
    assert "signal-to-noise" in verdict(chamber, level_db=-55).faults[0]
    assert "Channel 4 heard nothing" in verdict(chamber, edit=lambda samples: samples * (np.arange(7) != 3)).faults[0]


def test_an_omnidirectional_capsule_is_suspected_at_once_and_refused_in_the_end(tmp_path):
    chamber = Chamber(tmp_path)
    chamber.shares[1] = 1
    assert "Channel 2 faces away" in verdict(chamber).remarks[0]
    with pytest.raises(SoundvaneError, match="Channel 2: no cardioid"):
        calibrate(chamber.campaign())


def test_missing_takes_are_named(tmp_path):
    chamber = Chamber(tmp_path)
    chamber.campaign()
    with pytest.raises(SoundvaneError, match="Channels 3 and 6 never faced"):
        calibrate(chamber.write(take=[take for take in chamber.plan["take"] if take["facing"] % 3]))


def test_a_reference_whose_gain_changed_between_takes_is_found_out(tmp_path):
    chamber = Chamber(tmp_path)
    assert not calibrate(chamber.campaign()).notices
    for channel in (4, 5, 6):
        chamber.take(channel, edit=lambda samples: samples * np.append(np.ones(6), 10 ** (1 / 20)))
    assert "disagree by 1.0 dB" in calibrate(chamber.write()).corrections(chamber.array).notes[0]
