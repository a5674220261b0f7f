"""Runs in the peer's own environment: times one of its schedulers on the job from `peer`."""

import json
import sys
import time

import saga
import saga.schedulers

job = json.load(sys.stdin)
tasks, edges, machines, links = ([tuple(row) for row in rows] for rows in job.values())
network, graph = saga.Network.create(machines, links), saga.TaskGraph.create(tasks, edges)
began = time.perf_counter()
schedule = getattr(saga.schedulers, sys.argv[1])().schedule(network, graph)
print(json.dumps([time.perf_counter() - began, schedule.makespan]))
