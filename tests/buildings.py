"""Small simulated buildings in the service."""

from switchdash.building.choices import DaySelection, ModelChoice
from switchdash.building.simulation import simulate_office
from switchdash.service import fits, readings
from switchdash.service.buildings import create_building, get_building


def add_building(frame=None, name="Simulated office", **settings):
    """A building that holds `frame`; by default eight early-summer weeks with a chiller."""
    frame = simulate_office() if frame is None else frame
    building = create_building(name, **{"holidays": "US", **settings})
    if frame.index.tz is None:
        frame = frame.tz_localize(building.timezone)
    seconds = (frame.index[1] - frame.index[0]).total_seconds()
    readings.write_load(building.id, frame[["power_kw"]].assign(seconds=seconds))
    if "temperature_c" in frame:
        readings.write_temperature(building.id, frame["temperature_c"])
    return get_building(building.id)


def add_fit(building, selection=None, model=None):
    baseline = fits.fit_baseline(building, selection or DaySelection(), model or ModelChoice())
    return fits.save_fit(building, baseline)
