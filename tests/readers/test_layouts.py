"""One load, written the ways that utilities, building systems and people write it."""

import pandas as pd
import pytest

from tests.readers.made_up import (
    assert_load,
    findings,
    lines,
    office_kw,
    plain_csv,
    question,
    read,
    refusal,
    warnings,
)

KW = office_kw()
ISO = "{t:%Y-%m-%d %H:%M}"


def comma(value):
    return str(value).replace(".", ",")


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


ROW_PER_READING = {
    "tabs": ("Time\tLoad (kW)", ISO + "\t{v}"),
    "pipes": ("time|kW", ISO + "|{v}"),
    "spaces": ("Date Time Load (kW)", ISO + " {v}"),
    "aligned": ("Timestamp            Load (kW)\n" + "-" * 30, ISO + "     {v:8.1f}"),
    "padded": ("time , kW ", ISO + " , {v} "),
    "all quoted": ('"time","kW"', '"' + ISO + '","{v}"'),
    "rows quoted whole": ('"time,""kW"""', '"' + ISO + ',""{v}"""'),
    "trailing separator": ("time;kW;", ISO + ";{v};"),
    "value first": ("kWh,Interval start", "{v}," + ISO),
    "row numbers": (",time,Value (kW)", "{n}," + ISO + ",{v}"),
    "unit under the name": ("Time,Main meter\n,kW", ISO + ",{v}"),
    "three header rows": ("TIMESTAMP,RECORD,Main\nTS,RN,kW\n,,Avg", ISO + ",{n},{v}"),
    "unit in a preamble": ("Site,Town hall\nUnit,kW\n\nTime,Value", ISO + ",{v}"),
    "unit in a title": ("Hourly demand in kilowatts\nTime,Value", ISO + ",{v}"),
    "unit in a column": ("TYPE,DATE,USAGE,UNITS,COST", "Electric," + ISO + ",{v},kWh,$1.20"),
    "unit in the cells": ("Timestamp,Trend Flags,Status,Value", ISO + ",{{ }},{{ok}},{v} kW"),
    "unit with a space": ("Time,Usage (k Wh)", ISO + ",{v}"),
    "camel case": ("readTime,totalkWh", ISO + ",{v}"),
    "comments": ("# exported 2023-07-01 10:00\n# rows: 72\ntime,power_kw", ISO + ",{v}"),
    "dates in the preamble": (
        "From,2023-06-12 00:00\nTo,2023-06-14 23:00\nMade,2023-07-01 09:12\nTotal,7521\nTime,kW",
        ISO + ",{v}",
    ),
    "a meter number as heading": ("Units: kWh\nDate,1900012345678", ISO + ",{v}"),
    "power and energy": ("Time,Max demand (kW),Usage (kWh),kVArh,PF", ISO + ",999,{v},5,0.9"),
    "energy and its register": (
        "Time,Reading (kWh),Usage (kWh)",
        lambda t, v, n, **_: f"{t},{5000 + KW.iloc[: n + 1].sum():.1f},{v}",
    ),
    "volts and amps": ("Time,Voltage (V),Current (A),Active power (kW)", ISO + ",230,{n},{v}"),
    "cost and carbon": ("Time,Price (p/kWh),CO2 (kg),Consumption (kWh)", ISO + ",31.5,{n},{v}"),
    "start and end": ("Consumption (kWh), Start, End", "{v}, " + ISO + ", {end:%Y-%m-%d %H:%M}"),
    "end before start": ("End,Start,kWh", "{end:%Y-%m-%d %H:%M}," + ISO + ",{v}"),
    "only the end": ("Read Date and End Time,kWh", "{end:%d-%m-%Y %H:%M},{v}"),
    "an inclusive end": ("Time,kWh", "{t:%Y-%m-%d %H}:59:59,{v}"),
    "a range in a cell": ("Date,Time,kWh", "{t:%d/%m/%Y},{t:%H:%M} - {end:%H:%M},{v}"),
    "a tight range": ("Period,kWh", ISO + "-{end:%H:%M},{v}"),
    "a range with AM": ("Date,Time,kWh", "{t:%m/%d/%Y},{t:%I:%M %p}-{end:%I:%M %p},{v}"),
    "a later date to ignore": ("Updated,Date,Time,kW", "2023-07-01 06:18,{t:%Y-%m-%d,%H:%M},{v}"),
    "a weekday column": ("Day,Date,Time,kW", "{t:%A,%Y-%m-%d,%H:%M},{v}"),
    "a date with a false midnight": ("Date,Time,kW", "{t:%Y-%m-%d} 00:00:00,{t:%H:%M:%S},{v}"),
    "the date on a day's first row": (
        "Date,Time,kW",
        lambda t, v, **_: f"{'' if t.hour else t.date()},{t:%H:%M},{v}",
    ),
    "midnight ends its own date": ("Date,Time,kW", "{t:%Y-%m-%d},{end:%H:%M},{v}"),
    "midnight as a bare date": (
        "Time,kW",
        lambda t, v, **_: f"{t:%d/%m/%Y}{f' {t:%H:%M}' if t.hour else ''},{v}",
    ),
    "each date above its times": (
        "Date et heure;Puissance (kW)",
        lambda t, end, v, **_: f"{t:%d/%m/%Y};\n" * (t.hour == 0) + f"{end:%H:%M:%S};{v}",
    ),
    "hours as labels": ("Date,Hour,kWh", lambda t, v, **_: f"{t:%F},HE{t.hour + 1:02},{v}"),
    "hours as ranges": ("Fecha;Hora;kWh", lambda t, v, **_: f"{t:%F};{t.hour}-{t.hour + 1};{v}"),
    "six-digit dates": ("ID, DATE, HOUR, IN, KW", "A1, {t:%m%d%y}, {t:%H%M}, 60, {v}"),
    "a total once a day": (
        "Time,kW,Daily total (kWh)",
        lambda t, v, **_: f"{t},{v},{2500 if t.hour == 23 else ''}",
    ),
    "a constant beside the readings": ("Units,kWh\nmeter,time,meter_reading", "0," + ISO + ",{v}"),
    "hours from 0": ("Date,Hour,kWh", "{t:%Y-%m-%d},{t.hour},{v}"),
    "hour ending": ("Date,HE,kWh", lambda t, v, **_: f"{t:%m/%d/%Y},{t.hour + 1},{v}"),
    "military time": ("DATE,TIME,KW", lambda t, v, **_: f"{t:%Y%m%d},{t.hour * 100 + 100},{v}"),
    "date in three columns": ("Year,Month,Day,Hour,Minute,kW", "{t:%Y,%m,%d,%H,%M},{v}"),
    "serials": ("Time,kW", lambda t, v, **_: f"{serial(t):.8f},{v}"),
    "short serials": ("Time,kW", lambda t, v, **_: f"{serial(t):.5f},{v}"),
    "serial and fraction": ("A,B,kW", lambda t, v, **_: f"{serial(t) // 1:.0f},{t.hour / 24},{v}"),
    "epoch": ("ts,meter,kW", lambda t, v, **_: f"{t.timestamp():.0f},1234567890,{v}"),
    "epoch milliseconds": ("x,kW", lambda t, v, **_: f"{t.timestamp() * 1000:.0f},{v}"),
    "German": (
        "DATUM;VON;BIS;Wirkarbeit Bezug [kWh];Blindarbeit [kvarh];Status",
        lambda t, end, v, **_: f"{t:%d.%m.%Y;%H:%M};{end:%H:%M};{comma(v)};3,5;W",
    ),
    "German with OBIS codes": (
        "Zeitstempel;1-1:1.29.0 (kWh);1-1:2.29.0 (kWh)",
        lambda t, v, **_: f"{t:%d.%m.%y %H:%M} Uhr;{comma(v)};0",
    ),
    "French": (
        "Date de la mesure;Heure de la mesure;Puissance active (W);Puissance réactive (VAr)",
        lambda t, v, **_: f"{t:%d/%m/%Y;%Hh%M};{v * 1000:,.0f};12".replace(",", "\u202f"),
    ),
    "Spanish": (
        "CUPS;Fecha;Hora;Consumo_kWh;Método_obtención",
        lambda t, v, **_: f"ES0021000000000000AB;{t:%d/%m/%Y};{t.hour + 1};{comma(v)};R",
    ),
    "MWh": ("Time,Energy [MWh]", lambda t, v, **_: f"{t},{v / 1000:.4f}"),
    "MW with exponents": ("Time,LOAD_MW", lambda t, v, **_: f"{t},{v / 1000:.4E}"),
    "Wh with thousands": ("Time,Wh", lambda t, v, **_: f'{t},"{v * 1000:,.1f}"'),
    "Swiss thousands": (
        "Zeit;Leistung in W",
        lambda t, v, **_: f"{t};{v * 1e3:_.0f}".replace("_", "'"),
    ),
}

STAMPS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M:%S.000",
    "%Y/%m/%d %H:%M",
    "%Y.%m.%d. %H:%M",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M",
    "%Y%m%d%H",
    "%Y%m%d:%H%M",
    "%Y-%m-%d %H",
    "%Y-%m-%d_%H-%M-%S",
    "%d/%m/%y %H:%M",
    "%y/%m/%d %H:%M",
    "%d.%m.%Y %H.%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%Y %I %p",
    "%m-%d-%y %I:%M%p",
    "%H:%M %d/%m/%Y",
    "%d-%b-%y %H:%M",
    "%d%b%Y:%H:%M:%S",
    "%b %d %Y %I:%M%p",
    "%A, %B %d, %Y %I:%M %p",
    "%a %d/%m/%Y %H:%M",
    "%a %b %d %H:%M:%S %Y",
    "%a, %d %b %Y %H:%M:%S GMT",
    "mar. %d/%m/%Y %H:%M",
    "%d. Juni %Y %H:%M",
    "%d juin %Y à %Hh%M",
    "%d de junio de %Y %I:%M {half}. m.",
    "'%Y-%m-%d %H:%M",
]


@pytest.mark.parametrize("name", ROW_PER_READING)
def test_a_row_for_each_reading(name):
    reading = read(lines(KW, *ROW_PER_READING[name]))
    assert_load(reading, KW)
    assert reading.temperature_c is None
    assert warnings(reading) == []


@pytest.mark.parametrize("stamp", STAMPS)
def test_ways_of_writing_a_time(stamp):
    def row(t, v, **_):
        return f'"{t.strftime(stamp).format(half="ap"[t.hour // 12])}",{v}'

    assert_load(read(lines(KW, "time,kW", row)), KW)


@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n", "\n\n"])
def test_line_ends(line_end):
    assert_load(read(plain_csv(KW).replace("\n", line_end)), KW)


def test_newest_first_and_shuffled():
    assert_load(read(plain_csv(KW[::-1])), KW)
    assert_load(read(plain_csv(KW.sample(frac=1, random_state=1))), KW)


def test_titles_repeated_headers_blank_lines_and_totals():
    days = [plain_csv(day) + f"Total,{day.sum():.1f}\n,\n" for _, day in KW.groupby(KW.index.date)]
    reading = read("sep=,\nMeter report\n\n" + "".join(days) + "Printed by,2\nEnd of report")
    assert_load(reading, KW)
    assert warnings(reading) == []


def test_with_no_header_only_the_unit_is_asked():
    text = lines(KW, "", "1900012345678," + ISO + ",{v}")
    assert question(text).decision.topic == "unit"
    assert_load(read(text, unit="kW"), KW)


def day_rows(kw, header, first_cells="{day:%d/%m/%Y}", cell="{}", last_cells=""):
    rows = [
        ",".join([first_cells.format(day=day, total=values.sum()), *map(cell.format, values)])
        + last_cells
        for day, values in kw.groupby(kw.index.date)
    ]
    return "\n".join([header, *rows])


@pytest.mark.parametrize("minutes", [60, 30, 15])
@pytest.mark.parametrize(
    "heading",
    ["{t:%H:%M}", "[{end:%H:%M}]", "{t:%H:%M}-{end:%H:%M}", "{end:%I:%M %p}", "{n}", "HH{n:02}"],
)
def test_a_row_for_each_day(minutes, heading):
    kw = office_kw(minutes=minutes)
    step, one_day = pd.Timedelta(minutes=minutes), kw.index[: 1440 // minutes]
    names = [heading.format(t=t, end=t + step, n=n) for n, t in enumerate(one_day, start=1)]
    header = ",".join(["Site,Date,Units,Total", *names, "Code"])
    text = day_rows(kw, header, "Hall,{day:%b %d %Y} 12:00AM,kW,{total}", last_cells=",2200012")
    reading = read(text)
    assert_load(reading, kw)
    assert warnings(reading) == []


def test_day_rows_with_a_flag_after_each_value():
    header = "Date," + ",".join(f"kWh {n},Type {n}" for n in range(1, 25))
    assert_load(read(day_rows(KW, header, cell="{},A")), KW)


def test_day_rows_with_no_header_but_a_meter_number_and_a_total():
    text = day_rows(KW, "", "1900012345678,{day:%Y-%m-%d},{total:.1f}")
    assert_load(read(text, unit="kWh"), KW)


@pytest.mark.parametrize("heading", ["kWh {}", "kWh {}:00"])
def test_day_columns_are_placed_by_their_headings(heading):
    text = day_rows(KW, "Date," + ",".join(map(heading.format, range(24))))
    assert_load(read("\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n"))), KW)


@pytest.mark.parametrize("line", ["     ", "---,---", "Meter read by hand"])
def test_an_odd_line_does_not_make_the_first_reading_a_header(line):
    rows = plain_csv(KW).splitlines()
    assert_load(read("\n".join([*rows[:2], line, *rows[2:]])), KW)


def test_a_column_for_each_day():
    table = KW.groupby([KW.index.strftime("%H:%M"), KW.index.date]).first().unstack()
    assert_load(read("Load in kW\n" + table.to_csv(index_label="Time")), KW)


def test_half_hours_counted_through_the_day():
    kw = office_kw(minutes=30)
    text = lines(kw, "Date,Period,kW", lambda t, v, n, **_: f"{t:%d/%m/%Y},{n % 48 + 1},{v}")
    assert_load(read(text), kw)


def test_a_spoilt_line_is_reported_by_number():
    rows = plain_csv(KW).splitlines()
    rows[1], rows[20] = "12 Jne 2023,80.1", rows[20].split(",")[0] + ",about 80"
    reading = read("\n".join(rows))
    assert_load(reading, KW.drop(KW.index[[0, 19]]))
    assert 'line 2 ("12 Jne 2023 80.1")' in findings(reading, "unreadable")
    assert '"about 80" on line 21' in findings(reading, "unreadable")


def test_a_stray_quote_does_not_swallow_the_lines_after_it():
    text = lines(KW, "time,kW,note", lambda t, v, n, **_: f"{t},{v}," + '"see' * (n in (5, 40)))
    assert_load(read(text), KW)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("time,kW\n", "no readings"),
        ("kW\n1\n2\n3\n", "No dates and times"),
        (lines(KW, "Time,kW", "{t:%H:%M},{v}"), "No dates and times"),
        (lines(KW, "Time,Note", ISO + ",fine"), "no column of readings"),
        (lines(KW, "Time,Humidity (%)", ISO + ",{v}"), "Nothing here looks like"),
        (plain_csv(office_kw(days=40).resample("D").sum(), "kWh"), "readings are daily"),
        (plain_csv(office_kw(days=400).resample("MS").sum(), "kWh"), "readings are monthly"),
        (plain_csv(office_kw(minutes=180)), "3 hours apart"),
        (lines(KW, "Time,kW", "{t:%Y-%m-%d %I:%M},{v}"), "different readings for the same time"),
        (lines(KW, "Time,kW", lambda t, v, **_: f"{t},{comma(v)}"), "one number or two"),
        (lines(KW, "Time,Load", lambda t, v, n, **_: f"{t},{v} {'kM'[n % 2]}W"), "mixes MW and kW"),
        (
            plain_csv(KW).replace("2023-06-13", "13/06/2023").replace("2023-06-14", "06/14/2023"),
            "month first",
        ),
        ('{"readings": []}', "JSON"),
        ("<!DOCTYPE html><html><body>Please sign in</body></html>", "web page"),
        ("%PDF-1.7", "PDF"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, cause):
    assert cause in refusal(text)
