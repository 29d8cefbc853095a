"""`soundvane analyze`."""

import json
import tempfile
from pathlib import Path

import click

from ...core.analysis.bands import BandSet
from ...core.analysis.offline import SpanAnalysis
from ...core.audio.recording import Recording
from ...hardware_profiles.loader import load_profile
from ..measurement.configuration import Configuration, air_with, better_fitting_frame
from ..measurement.export import Export, entry
from .options import FILE, air_options, bands_option, output_options, profile_option
from .output import deliver, progress_bar


@click.command()
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@profile_option
@bands_option
@click.option("--start", "start_s", type=float, default=0.0, metavar="S", help="Begin here, in seconds.")
@click.option("--end", "end_s", type=float, metavar="S", help="Stop here.  [default: the end]")
@click.option("--interval", "interval_s", type=float, metavar="S", help="Also give the Leq of each interval.")
@air_options
@output_options
def analyze(
    files: tuple[Path, ...],
    profile: str,
    bands: BandSet,
    start_s: float,
    end_s: float | None,
    interval_s: float | None,
    temperature_c: float | None,
    pressure_kpa: float | None,
    output_format: str | None,
    output: Path | None,
) -> None:
    """Direction and level per band of a recording. Several files are the tracks of one take."""
    with Recording(files) as recording, tempfile.TemporaryFile("w+") as spool:
        configuration = Configuration(load_profile(profile), bands, air_with(temperature_c, pressure_kpa))
        analysis = SpanAnalysis(recording, configuration.setup, start_s, end_s, interval_s)
        with progress_bar("Analysing") as progress:
            # A series waits on disk, because it may be long and the warnings that head it come last.
            spool.writelines(json.dumps(entry(reading)) + "\n" for reading in analysis.intervals(progress))
        spool.seek(0)
        result = analysis.result()
        warnings = list(result.warnings)
        if fitting := better_fitting_frame(configuration.profile, len(recording.channels)):
            warnings.append(
                f"The recording has {len(recording.channels)} channels, as {fitting} would, and the profile "
                f"uses {len(configuration.setup.array.channels)} of them. Check the profile."
            )
        settings = {
            "files": [str(path) for path in recording.paths],
            "sample_rate_hz": recording.sample_rate_hz,
            "start_s": result.reading.start_s,
            "end_s": result.reading.end_s,
            "interval_s": interval_s,
        }
        series = None if interval_s is None else map(json.loads, spool)
        export = Export(recording.name, configuration, result.reading, warnings, settings, series=series)
        deliver(export.pieces, warnings, output_format, output)
