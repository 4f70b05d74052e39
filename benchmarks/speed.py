"""Print the table of docs/performance.md: ``python -m benchmarks.speed [JOB ...]``."""

import argparse

from benchmarks import against_baselines, inspecting, memory, page, scaling, whole_command
from benchmarks.measure import hardware, print_header, print_row

JOBS = {
    job.__name__: job
    for job in [
        whole_command.run,
        whole_command.dask,
        against_baselines.fit,
        against_baselines.leiden,
        against_baselines.bonds,
        against_baselines.layer,
        memory.edge_memory,
        memory.forecaster,
        scaling.reading,
        scaling.layouts,
        inspecting.inspect,
        page.page,
        scaling.consistency,
        scaling.probes,
        scaling.reliability,
        scaling.all_pairs,
        scaling.ties,
        scaling.command,
    ]
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"any of {', '.join(JOBS)}; by default all")
    jobs = [JOBS[name] for name in parser.parse_args().jobs or JOBS]
    print(hardware())
    print_header("Job", "Time", "Baseline", "Ratio", "Target", "Peak GiB")
    for job in jobs:
        for *cells, peak in job():
            print_row(*cells, f"{peak:.1f}")
