"""Times NumPy's powers plus one SciPy assignment per agent, by the rule of timing.ts.

The job comes as JSON in the first argument, and the workload matrices as float64 on standard input.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import linear_sum_assignment

job = json.loads(sys.argv[1])
jobs, kappa, rule = job["jobs"], job["kappa"], job["rule"]
workloads = np.frombuffer(sys.stdin.buffer.read()).reshape(-1, jobs, jobs).copy()


def least_weight(workload):
    scale = (1 + job["deteriorationRate"]) ** (np.arange(jobs - 2, -1, -1) / (kappa + 1))
    weights = workload[:, :-1] ** (kappa / (kappa + 1))
    weights *= scale
    return weights[linear_sum_assignment(weights)].sum()


def run():
    start = time.perf_counter()
    answer = [least_weight(workload) for workload in workloads]
    return (time.perf_counter() - start) * 1000, answer


spent, answer = run()
runs = [spent]
if spent < rule["longRunMs"]:
    while spent < rule["warmUpMs"]:
        spent += run()[0]
    runs = []
    while len(runs) < rule["leastRuns"] or sum(runs) < rule["leastMs"]:
        runs.append(run()[0])
print(json.dumps({"ms": sorted(runs)[len(runs) // 2], "answer": answer}))
