"""Source, profile, bands, averaging, and the state of the instrument."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QToolBar, QWidget

from ...core.analysis.cautions import standing_cautions
from ...hardware_profiles.loader import BUILT_IN
from ..measurement.instrument import Instrument
from .widgets import Choice, button, label, reporting, row, set_label, set_tip

_OPEN = "open"


class Toolbar(QToolBar):
    source_wanted = Signal(str)
    profile_wanted = Signal()

    def __init__(self, instrument: Instrument) -> None:
        super().__init__("Measurement")
        self._instrument = instrument
        self._shown: object = None
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.source = self._choice([], self._choose_source, "What is measured.")
        self.profile = self._choice([], self._choose_profile, "Which microphones sit where, on which channels.")
        self.source.setFixedWidth(160)
        self.profile.setFixedWidth(95)
        self.bands = self._choice([("Octaves", "octave"), ("Thirds", "third")], instrument.set_bands, "B switches.")
        self.averaging = self._choice(
            [("Fast", "fast"), ("Slow", "slow"), ("Leq", "leq")],
            instrument.set_averaging,
            "Fast (F) follows in 125 ms, Slow (S) in 1 s. Leq (L) is the mean since the last reset.",
        )
        self.weighting = self._choice(
            [("Z", "z"), ("A", "a")],
            lambda weighting: instrument.remember(weighting=weighting),
            "The frequency weighting of the overall reading (W switches). Single bands are not weighted.",
        )
        self.reset = button("Reset", instrument.reset, "Start the Leq anew and clear the channel faults (R).")
        self.simulated, self.state = label("SIMULATED", "good"), label()
        set_tip(self.simulated, "These readings come from the built-in simulator, not from microphones.")
        strip = QWidget()
        strip.setLayout(
            row(
                *(label("Source", "hint"), self.source, label("Profile", "hint"), self.profile),
                *(
                    label("Bands", "hint"),
                    self.bands,
                    label("Averaging", "hint"),
                    self.averaging,
                    self.weighting,
                ),
                *(self.reset, None, self.simulated, self.state),
            )
        )
        self.addWidget(strip)

    def follow(self) -> None:
        instrument, settings = self._instrument, self._instrument.settings
        shown = (instrument.configuration, instrument.replay, settings.averaging, settings.weighting)
        if shown == self._shown:
            return
        self._shown = shown
        replayed = [(instrument.replay.recording.name, "replay")] if instrument.replay else []
        self.source.set_options([*replayed, ("Simulator", "simulator"), ("Recording…", "file")])
        profiles = [(name.upper(), name) for name in BUILT_IN] + [
            (Path(path).stem, path) for path in settings.known_profiles
        ]
        self.profile.set_options([*profiles, ("Open…", _OPEN)])
        for choice in (self.source, self.profile):
            choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 24)
        self.profile.show_value(settings.profile)
        self.bands.show_value(settings.bands)
        self.averaging.show_value(settings.averaging)
        self.weighting.show_value(settings.weighting)
        self.simulated.setVisible(instrument.simulated)
        setup = instrument.configuration.setup
        basis = "" if setup.curves.level_basis == "calibrated" else f", {setup.curves.level_basis} levels"
        state = ("CALIBRATED", "good") if setup.curves.matched else ("UNCALIBRATED", "warning")
        set_label(self.state, state[0] + basis, state[1])
        set_tip(self.state, "\n".join(standing_cautions(setup)))

    def _choice(self, options: list[tuple[str, Any]], action: Callable[[Any], object], tip: str) -> Choice:
        def act(value: object) -> None:
            with reporting(self):
                action(value)
            self._shown = None  # After a refusal or a cancelled dialog, the list goes back to the truth.

        choice = Choice(options, act)
        choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        set_tip(choice, tip)
        return choice

    def _choose_source(self, kind: str) -> None:
        self.source_wanted.emit(kind)

    def _choose_profile(self, name: str) -> None:
        if name == _OPEN:
            self.profile_wanted.emit()
        else:
            self._instrument.set_profile(name)
