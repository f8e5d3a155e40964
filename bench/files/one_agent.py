"""What a user would write for one agent under commonSum: python3 one_agent.py FILE PROCESSES.

It prints each instance's least cost, for the benchmark to check, and stops there: no schedule and no checks. The agent
has either a budget, or prices and limits. Each process reads its own share of the file, so that none waits for another.
"""

import json
import os
import sys
from multiprocessing import Pool

import numpy as np
from scipy.optimize import linear_sum_assignment


def position_weights(agent, rate):
    """What a unit of time costs in each position, with the delay that it passes on to later jobs."""
    jobs = len(agent["workload"])
    weights, later = [], 0.0
    for x in reversed(range(jobs)):
        own = min(jobs * agent["slackCost"] + agent["earlinessCost"] * x, agent["tardinessCost"] * (jobs - x))
        weights.append(own + rate * later)
        later += weights[-1]
    return np.array(weights[::-1])


def least_cost(instance):
    agent, kappa = instance["agents"]["A"], instance["kappa"]
    weights = position_weights(agent, instance["deteriorationRate"])
    workload = np.array(agent["workload"], dtype=float)
    scaled = workload ** (kappa / (kappa + 1)) * weights ** (1 / (kappa + 1))
    if "budget" in agent:
        return scaled[linear_sum_assignment(scaled)].sum() ** (kappa + 1) / agent["budget"] ** kappa
    price, least, most = (np.array(agent[name])[:, None] for name in ("resourcePrice", "minResource", "maxResource"))
    resource = np.clip(scaled * (kappa / price) ** (1 / (kappa + 1)), least, most)
    costs = weights * (workload / resource) ** kappa + price * resource
    return costs[linear_sum_assignment(costs)].sum()


def solve_share(path, start, end):
    costs = []
    with open(path, "rb", buffering=1 << 20) as file:
        if start > 0:
            file.seek(start - 1)
            start += len(file.readline()) - 1
        while start < end:
            line = file.readline()
            start += len(line)
            costs.append(least_cost(json.loads(line)))
    return costs


if __name__ == "__main__":
    path, processes = sys.argv[1], int(sys.argv[2])
    cuts = [os.path.getsize(path) * share // processes for share in range(processes + 1)]
    with Pool(processes) as pool:
        shares = pool.starmap(solve_share, [(path, start, end) for start, end in zip(cuts, cuts[1:])])
    print(json.dumps([cost for share in shares for cost in share]))
