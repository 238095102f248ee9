"""Times a bed in which the rule does most of the work. Run it before and after build.py."""

import time

from harvest import Harvest

import littoral as lt

sim = lt.build("mussel-abm", params={"side": 30}, rules=[Harvest(effort=1.0)], seed=1)
began = time.perf_counter()
sim.run(until=2000)
print(f"seconds {time.perf_counter() - began}")
print(f"events {sim.events_fired}")
