"""The onboard plan against both optimisers, on the packaged examples.

Exits 1 where an optimiser finds no plan, or where the two differ by over 0.1%.
"""

import argparse
import sys
import time

from flightcode import load_scenario
from flightcode._support.text import format_table
from flightcode.design.optimize import METHODS, optimize
from flightsim.examples import example_path

EXAMPLES = ("course-correction", "apollo-12", "artemis-1", "april-2024")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", default=EXAMPLES, metavar="NAME")
    rows, agree = [], True
    for name in parser.parse_args().examples:
        scenario, cells, costs = load_scenario(example_path(name)), [], []
        for method in METHODS:
            began = time.process_time()
            found = optimize(scenario, method)
            costs.append(found.plan.total_dv_m_s)
            cells += [f"{costs[-1]:.4f}", f"{time.process_time() - began:.1f}"]
            agree &= found.plan.converged
        agree &= max(costs) <= 1.001 * min(costs)
        rows.append([name, f"{found.onboard.total_dv_m_s:.4f}", *cells])
    header = [word for method in METHODS for word in (method, "CPU, s")]
    print(format_table(["example", "onboard", *header], rows))
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
