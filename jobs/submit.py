"""Run `train` or `sweep` on a cluster, through Ray's Jobs API.

python jobs/submit.py http://127.0.0.1:8265 sweep line=my-line.yaml algo.lr=1e-3,3e-3
"""

import argparse
import sys

from albp_rllib.cli.output import log
from albp_rllib.experiments.cluster.submission import submit
from albp_rllib.model.errors import InputError

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dashboard", help="the address of the cluster's dashboard")
    parser.add_argument("command", choices=["train", "sweep"])
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    arguments = parser.parse_args()
    try:
        sys.exit(submit(arguments.dashboard, arguments.command, arguments.overrides, log))
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "The job goes on.\n")
