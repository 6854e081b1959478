"""OptiWindNet's side of `farms.py`. It runs in OptiWindNet's own environment, and prints JSON.

With a farm's name it prints the places; with a router, a capacity and seconds too, the metres of cable.
"""

import json
import sys
from importlib.resources import files

from optiwindnet.api import HGSRouter, MILPRouter, WindFarmNetwork
from optiwindnet.importer import L_from_yaml

farm, *task = sys.argv[1:]
site = L_from_yaml(files("optiwindnet") / "data" / f"{farm}.yaml")
places = site.graph["VertexC"]
turbines, substations = places[: site.graph["T"]], places[-site.graph["R"] :]
if not task:
    print(json.dumps([turbines.tolist(), substations.tolist()]))
else:
    name, capacity, seconds = task[0], int(task[1]), float(task[2])
    network = WindFarmNetwork(cables=capacity, turbinesC=turbines, substationsC=substations)
    if name == "heuristic":
        network.optimize(router=HGSRouter(time_limit=seconds, seed=0))
    else:  # From a tenth of the time's worth of its heuristic.
        network.optimize(router=MILPRouter(name, 0.9 * seconds, mip_gap=1e-6, warmup_time=0.1 * seconds))
    print(json.dumps(network.length()))
