from functools import partial

import pytest
from PySide6.QtWidgets import QMessageBox

from soundvane.app.gui.application import open_window


@pytest.fixture
def until(qtbot):
    """Wait for a condition. The limit is only there to end a test that has failed."""
    return partial(qtbot.waitUntil, timeout=30_000)


@pytest.fixture
def start(qtbot):
    windows = []

    def start(*files, **options):
        windows.append(open_window(files, **options))
        windows[-1].resize(1366, 720)
        return windows[-1]

    yield start
    for window in windows:
        window.shut_down()
        window.deleteLater()


@pytest.fixture
def window(start, until):
    window = start()
    until(lambda: window.instrument.snapshot.reading is not None)
    return window


@pytest.fixture
def message(until):
    """The text of the message box over a widget, which is then closed."""

    def message(parent, press=None):
        until(lambda: any(box.isVisible() for box in parent.findChildren(QMessageBox)))
        box = next(box for box in parent.findChildren(QMessageBox) if box.isVisible())
        text = box.text()
        next(button for button in box.buttons() if button.text() == press).click() if press else box.close()
        return text

    return message
