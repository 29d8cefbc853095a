"""Matching the microphones of an array: takes in, a calibration out."""

from .file import Calibration, load_calibration, save_calibration
from .procedure import calibrate

__all__ = ["Calibration", "calibrate", "load_calibration", "save_calibration"]
