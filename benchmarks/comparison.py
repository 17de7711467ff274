"""How long "All of the paper's" takes on a real building-year: the table of docs/comparison.md.

    python -m benchmarks.comparison [BUILDING]

It runs as the page runs it, on two workers, with the kernels already compiled.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.accuracy import print_table
from benchmarks.buildings import building_names, first_year, holidays_of
from switchdash.building.comparison.advice import advise
from switchdash.building.comparison.candidates import PAPER_MODELS, WITH_TERMS
from switchdash.model import compile_kernels
from switchdash.service import background, comparisons, jobs
from tests.buildings import add_building
from tests.temporary_service import temporary_service


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("building", nargs="?", default="bdg2_Bear_education_Fannie")
    name = building_names(parser.parse_args().building)[0]
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder, temporary_service(Path(folder), workers=2):
        background.start()
        building = add_building(first_year(name).asfreq("h"), name, holidays=holidays_of(name))
        comparisons.start_comparison(building.id, [*WITH_TERMS, *PAPER_MODELS])
        ended = [jobs.wait(job.id, 3600) for job in reversed(jobs.list_jobs(building.id))]
        comparison = comparisons.get_comparison(building.id)
    if failed := [job for job in ended if job.error]:
        raise SystemExit(f"{failed[0].params['model']} was not scored: {failed[0].error}")
    times = pd.DataFrame(
        {
            "group": entry.model.covariance if entry.model.form == "paper" else "with terms",
            "own": entry.score.seconds,
            "since_start": (job.finished_at - ended[0].created_at).total_seconds(),
        }
        for entry, job in zip(comparison.entries, ended, strict=True)
    )
    rows = [
        (group, str(len(own)), f"{own['own'].mean():.1f} s", f"{own['since_start'].max():.0f} s")
        for group, own in times.groupby("group", sort=False)
    ]
    print_table(["Models", "Number", "Each takes", "All in the table after"], rows)
    advice = advise(comparison.scores)
    print(advice.sentence, *advice.reasons)


if __name__ == "__main__":
    main()
