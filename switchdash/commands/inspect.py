"""Showing what a file holds, without storing anything."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from switchdash.commands._reading import reading_options

if TYPE_CHECKING:
    from switchdash.readers import Options, Reading


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@reading_options
def inspect(files: tuple[Path, ...], as_json: bool, options: "Options") -> None:
    """Show how a meter or weather FILE is read, and what is wrong with it."""
    from switchdash.readers import Source, read_files

    answers = dict(options.answers)
    if answers.get("unit", "").upper().removeprefix("DEG").lstrip("°") in ("C", "F", "K"):
        answers["temperature_unit"] = answers.pop("unit")[-1]
        options = replace(options, answers=answers, weather_files=tuple(range(len(files))))
    reading = read_files([Source.from_path(file) for file in files], options)
    if as_json:
        click.echo(json.dumps(_facts(reading), indent=2))
    else:
        click.echo("\n".join(_lines(reading)))


def _facts(reading: "Reading") -> dict[str, Any]:
    load, temperature = reading.load_summary, reading.temperature_summary
    main = load or temperature
    assert main
    first, last = (
        (time if reading.writes_offsets else time.tz_localize(None)).isoformat(timespec="minutes")
        for time in (main.first, main.last)
    )
    facts: dict[str, Any] = {
        "kind": "meter" if load else "weather",
        "interval_minutes": main.interval_minutes,
        "first_interval_start": first,
        "last_interval_start": last,
        "n_readings": main.count,
    }
    if load and load.total_kwh is not None:
        facts["total_kwh"] = round(load.total_kwh, 6)
    if temperature:
        facts["mean_temperature_c"] = round(temperature.mean, 4)
    return facts | {
        "timezone": reading.timezone if reading.timezone_is_known else None,
        "read_as": {decision.topic: decision.value for decision in reading.all_decisions},
        "warnings": [finding.text for finding in reading.findings if finding.warning],
        "notes": [finding.text for finding in reading.findings if not finding.warning],
    }


def _lines(reading: "Reading") -> list[str]:
    summaries = {"Load": reading.load_summary, "Temperature": reading.temperature_summary}
    lines = [
        f"{name}: {summary} ({summary.count:,} readings, every {summary.interval_minutes} min)"
        for name, summary in summaries.items()
        if summary
    ]
    for file in reading.files:
        lines.append(f"{file.name} was read as:")
        lines += [f"  {decision.label}: {decision.value_label}" for decision in file.decisions]
    return lines + [f"{'Warning' if f.warning else 'Note'}: {f.text}" for f in reading.findings]
