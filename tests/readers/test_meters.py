"""Several meters and channels in one file, and the questions that a file can leave open."""

import pickle

import pytest

from switchdash.readers import Memory, Options, Question, read_files
from tests.readers.made_up import (
    assert_load,
    assert_series,
    findings,
    lines,
    office_kw,
    outdoor_c,
    plain_csv,
    question,
    read,
    refusal,
    source,
)

NORTH, SOUTH = office_kw(seed=1), office_kw(seed=2) / 2


def both(header, row):
    return lines(NORTH, header, lambda t, v, **_: row.format(t=t, north=v, south=SOUTH[t]))


TWO_METERS = {
    "side by side": (both("Time,North (kW),South (kW)", "{t},{north},{south}"), "South (kW)"),
    "taking turns": (both("Site,Time,kW", "North,{t},{north}\nSouth,{t},{south}"), "south"),
    "numbered": (both("MPAN,Time,kW", "0071,{t},{north}\n0072,{t},{south}"), "72"),
    "under an odd heading": (both("Ref,Time,kW", "1,{t},{north}\n2,{t},{south}"), "2"),
    "with a name like export": (
        both("Time,Office (kW),Production hall (kW)", "{t},{north},{south}"),
        "Production hall (kW)",
    ),
    "with a name like a maximum": (
        both("Time,Office (kW),High school (kW)", "{t},{north},{south}"),
        "High school (kW)",
    ),
    "shares of a tariff": (
        both("Time,Peak kWh,Off peak kWh", "{t},{north},{south}"),
        "Off peak kWh",
    ),
    "headed by their numbers": (
        both("Unit,kW,\nTime,Meter no. 1,Meter no. 2", "{t},{north},{south}"),
        "Meter no. 2",
    ),
    "one after another": (
        f"Meter North\n{plain_csv(NORTH)}\nMeter South\n{plain_csv(SOUTH)}",
        "Block 2, from line 78",
    ),
    "under their own headers": (
        plain_csv(NORTH, "North kW") + plain_csv(SOUTH, "South kW"),
        "South kW",
    ),
}


@pytest.mark.parametrize("name", TWO_METERS)
def test_which_meter_is_asked_with_a_preview_of_each(name):
    text, south = TWO_METERS[name]
    asked = question(text)
    assert asked.decision.topic == "meter"
    assert "--meter" in str(asked)
    assert len(asked.answers) == 3
    assert f"{SOUTH.sum():,.2f}".rstrip("0") in asked.answers[1].preview
    assert asked.answers[1].first_values == pytest.approx(tuple(SOUTH))
    assert_load(read(text, meter=south), SOUTH)
    assert_load(read(text, meter="all"), NORTH + SOUTH)


def test_a_second_meters_midnight_does_not_end_the_firsts_day():
    row = "{t:%Y-%m-%d,%H:%M},{v}"
    text = lines(NORTH[:24], "Meter,Date,Time,kW", "A," + row) + lines(SOUTH[:24], "", "B," + row)
    assert_load(read(text, meter="B"), SOUTH[:24])


def test_an_unknown_meter_is_refused_with_the_known_ones():
    assert '"North", "South"' in refusal(TWO_METERS["taking turns"][0], meter="East")


@pytest.mark.parametrize(
    "text",
    [
        both("Time,Export (kWh),Import (kWh)", "{t},{south},{north}"),
        both("Time,kWh delivered,kWh received", "{t},{north},{south}"),
        both("Zeit;Einspeisung [kWh];Netzbezug [kWh]", "{t};{south};{north}"),
        both("Time,Type,kWh", "{t},Surplus Generation,{south}\n{t},Consumption,{north}"),
        both(
            "Time,Read Value,Read Type",
            "{t},{south},Active Export Interval (kW)\n{t},{north},Active Import Interval (kW)",
        ),
        plain_csv(NORTH, "Delivered (kWh)") + plain_csv(SOUTH, "Received (kWh)"),
        lines(
            NORTH,
            "Time,Register,Volume,Unit",
            lambda t, v, **_: (
                f"{t},Import {'day' if t.hour > 6 else 'night'},{v},kWh\n"
                f"{t},Export {'day' if t.hour > 6 else 'night'},{SOUTH[t]},kWh"
            ),
        ),
    ],
    ids=range(7),
)
def test_import_is_the_load_and_export_can_be_taken_off(text):
    reading = read(text)
    assert_load(reading, NORTH)
    assert "not taken off" in findings(reading, "export")
    assert_load(read(text, meter="net"), NORTH - SOUTH)


def test_points_of_a_building_system_in_one_long_table():
    celsius = outdoor_c()
    text = lines(
        NORTH,
        "Timestamp,Point,Value,Units",
        lambda t, v, **_: (
            f"{t},Main meter,{v},kW\n{t},OAT,{celsius[t] * 1.8 + 32},°F\n"
            f"{t},Zone 4 temp,70,°F\n{t},Damper,55,%"
        ),
    )
    reading = read(text)
    assert_load(reading, NORTH)
    assert_series(reading.temperature_c, celsius, reading.timezone)


def test_a_replaced_meter_is_read_through_and_reported():
    reading = read(lines(NORTH, "Meter,Time,kW", lambda t, v, n, **_: f"A{n // 40},{t},{v}"))
    assert_load(reading, NORTH)
    assert "changes part-way" in findings(reading, "meters")


def test_a_missing_unit_is_asked_and_a_named_one_can_be_corrected():
    asked = question(plain_csv(NORTH, "Consumption"))
    assert [answer.value for answer in asked.answers] == ["kWh", "kW", "Wh", "W", "MWh", "MW"]
    assert_load(read(plain_csv(NORTH, "Consumption"), unit="w"), NORTH / 1000)
    assert_load(read(plain_csv(NORTH, "kW"), unit="MW"), NORTH * 1000)
    assert "--unit" in refusal(plain_csv(NORTH), unit="therms")


def test_a_wing_called_w_is_not_watts():
    assert question(plain_csv(NORTH, "Building W")).decision.topic == "unit"


def test_day_or_month_is_asked_only_when_nothing_tells():
    def text(start, days):
        return lines(office_kw(start, days), "Time,kW", "{t:%m/%d/%Y %H:%M},{v}")

    previews = [answer.preview for answer in question(text("2023-03-04", 1)).answers]
    assert [preview.split(",")[0] for preview in previews] == ["3 Apr 2023", "4 Mar 2023"]
    assert_load(read(text("2023-03-04", 1), date_order="mdy"), office_kw("2023-03-04", 1))
    assert_load(read(text("2023-03-04", 2)), office_kw("2023-03-04", 2))
    assert_load(read(text("2023-03-03", 1)), office_kw("2023-03-03", 1))


def test_a_mark_that_could_be_decimals_or_thousands_is_asked():
    kw = (NORTH * 100).round()
    text = lines(kw, "Zeit;kW", lambda t, v, **_: f"{t};{v / 1000:.3f}")
    assert question(text).decision.topic == "decimal"
    assert_load(read(text, decimal="comma"), kw)
    assert_load(read(text, decimal="point"), kw / 1000)


def test_whole_numbers_on_both_sides_of_a_thousand_settle_the_mark():
    kw = (NORTH * 10).round()
    assert_load(read(lines(kw, "Time,kW", '{t},"{v:,.0f}"')), kw)


def test_a_question_survives_being_cached():
    asked = question(plain_csv(NORTH, "Value"))
    copy = pickle.loads(pickle.dumps(asked))
    assert (copy.answers, copy.first_lines[0], str(copy)) == (
        asked.answers,
        ("time", "Value"),
        str(asked),
    )


def test_an_answer_is_remembered_for_its_layout_and_yields_to_the_file():
    def read_again(text):
        return read_files([source(text)], Options(remembered={key: Memory("W", None)}))

    key = question(plain_csv(NORTH, "Value")).key
    assert_load(read_again(plain_csv(SOUTH, "Value")), SOUTH / 1000)
    assert_load(read_again("Unit: kW\n" + plain_csv(SOUTH, "Value")), SOUTH)
    with pytest.raises(Question):
        read_again(plain_csv(SOUTH, "Reading"))
