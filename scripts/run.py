"""Set Soundvane up if need be, and run it: `python3 scripts/run.py [ARGUMENTS]`."""

import os
import signal
import subprocess
import sys

from environment import AUDIO, PYTHON, QT, X11, prepare


def main() -> None:
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or os.environ.get("QT_QPA_PLATFORM")
    prepare(AUDIO | (QT | X11 if has_display else {}), "sofa")
    command = [str(PYTHON), "-m", "soundvane.app", *sys.argv[1:]]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for Soundvane to handle.
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
