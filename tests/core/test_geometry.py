import numpy as np
import pytest

from soundvane.core import Air, Frame, SoundvaneError
from soundvane.core.geometry.directions import angles_deg, rotation
from soundvane.core.geometry.frames import FRAMES


@pytest.mark.parametrize(("name", "constant"), [("tf6", 1), ("tf8", 4 / 3), ("tf12", 2), ("tf24", 4)])
def test_built_in_frames_are_exactly_tight(name, constant):
    axes = FRAMES[name].axes
    np.testing.assert_allclose(axes.T @ axes, constant * np.eye(3), atol=1e-12)
    np.testing.assert_allclose(FRAMES[name].reconstruction, axes.T / constant, atol=1e-12)


def test_axes_follow_the_rows_of_the_paper():
    np.testing.assert_allclose(FRAMES["tf12"].axes[[1, 5]], [[0, -0.526, 0.851], [-0.851, 0, 0.526]], atol=5e-4)
    root = 0.5**0.5
    np.testing.assert_allclose(
        FRAMES["tf24"].axes[[3, 6, 11]], [[-0.5, 0.5, root], [0, -root, root], [-root, root, 0]], atol=1e-12
    )


@pytest.mark.parametrize(
    "axes", [[[1, 0, 0], [0, 1, 0], [1, 1, 0]], [[1, 0, 0], [0, 1, 0], [1, 1, 0.001]], [[1, 0, 0], [0, 1, 0]]]
)
def test_axes_in_one_plane_are_refused(axes):
    with pytest.raises(SoundvaneError, match="span 3D"):
        Frame.from_axes(axes)


def test_straight_behind_is_plus_180_degrees():
    assert angles_deg([-1, -0.0, 0])[0] == 180


def test_mounting_angles_point_the_front_and_lift_the_left():
    np.testing.assert_allclose(angles_deg(rotation(90, 30)[:, 0]), (90, 30))
    np.testing.assert_allclose(rotation(0, 0, 90)[:, 1], [0, 0, 1], atol=1e-12)


def test_air_has_its_textbook_values():
    assert (Air().speed_m_s, Air().impedance_pa_s_m) == pytest.approx((343.2, 413.2), abs=0.05)
    assert (Air(0).speed_m_s, Air(0).impedance_pa_s_m) == pytest.approx((331.3, 428.1), abs=0.2)
    with pytest.raises(SoundvaneError, match="kPa"):
        Air(20, 1013)
