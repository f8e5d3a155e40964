"""What a user would write in place of slackq: python3 script.py FILE PROCESSES.

It finds each agent's least total weight and stops there: no bound, no schedule, no checks and no output. Each process
reads its own share of the file, so that none waits for another. The sum is printed for the benchmark to check.
"""

import json
import os
import sys
from multiprocessing import Pool

import numpy as np
from scipy.optimize import linear_sum_assignment


def least_weight(instance, agent):
    workload, kappa = np.array(agent["workload"], dtype=float), instance["kappa"]
    scale = (1 + instance["deteriorationRate"]) ** (np.arange(len(workload) - 2, -1, -1) / (kappa + 1))
    weights = workload[:, :-1] ** (kappa / (kappa + 1)) * scale
    return weights[linear_sum_assignment(weights)].sum()


def solve_share(path, start, end):
    total = 0.0
    with open(path, "rb", buffering=1 << 20) as file:
        if start > 0:
            file.seek(start - 1)
            start += len(file.readline()) - 1
        while start < end:
            line = file.readline()
            start += len(line)
            instance = json.loads(line)
            total += sum(least_weight(instance, agent) for agent in instance["agents"].values())
    return total


if __name__ == "__main__":
    path, processes = sys.argv[1], int(sys.argv[2])
    cuts = [os.path.getsize(path) * share // processes for share in range(processes + 1)]
    with Pool(processes) as pool:
        print(sum(pool.starmap(solve_share, [(path, start, end) for start, end in zip(cuts, cuts[1:])])))
