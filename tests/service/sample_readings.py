"""Small made-up series."""

import numpy as np
import pandas as pd


def load(start, power_kw, minutes=60):
    index = pd.date_range(start, periods=len(power_kw), freq=f"{minutes}min", tz="UTC")
    return pd.DataFrame({"power_kw": np.array(power_kw, float), "seconds": minutes * 60}, index)


def temperature(start, temperature_c, minutes=60):
    return load(start, temperature_c, minutes)["power_kw"].rename("temperature_c")


def total_kwh(readings):
    return (readings["power_kw"] * readings["seconds"]).sum() / 3600
