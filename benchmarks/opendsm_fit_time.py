"""Times OpenDSM's hourly fit for each CSV path read from standard input.

`benchmarks.accuracy` runs this with the Python of OpenDSM's own environment.
"""

import logging
import sys
import time

import pandas as pd
from opendsm import eemeter

logging.disable(logging.CRITICAL)

for line in sys.stdin:
    frame = pd.read_csv(line.strip(), index_col=0, parse_dates=True).tz_localize("UTC")
    table = pd.DataFrame(
        {"observed": frame.power_kw, "temperature": frame.temperature_c * 1.8 + 32}
    )
    try:
        data = eemeter.HourlyBaselineData(table, is_electricity_data=True)
        start = time.perf_counter()
        eemeter.HourlyModel().fit(data, ignore_disqualification=True)
        print("seconds", time.perf_counter() - start, flush=True)
    except Exception:  # it cannot fit every building
        print("seconds nan", flush=True)
