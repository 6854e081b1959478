"""One small network in each benchmark format."""

DOW = "MULTIGEN.DAT:\n 3 3 2\n 1 2 4 10 50 1 1\n 2 3 5 10 60 1 2\n 1 3 1 4 500 1 3\n 1 3 6\n 2 3 1\n"
NATIVE = """?SNDlib native format; type: network; version: 1.0
META ( origin = made up (for tests) )
NODES ( A ( 1.0 2.0 )
  B ( 3.0 2.5 )
  C ( 2.0 4.0 ) )
LINKS (
  AB ( A B ) 2.00 0.00 1.00 30.00 ( 4.00 10.00 8.00 15.00 )  # two options
  BC ( B C ) 0.00 0.00 1.00 0.00 ( 9.00 10.00 )
  AC ( A C ) 0.00 0.00 2.00 0.00 ( 9.00 100.00 )
)
DEMANDS (
  D ( A C ) 1 7.00 1
  E ( A B ) 1 1.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  E ( P ( AC BC ) )
)
"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="A"><coordinates><x>1</x><y>2</y></coordinates></node><node id="B"/></nodes>
<links><link id="AB"><source>A</source><target>B</target><routingCost>1</routingCost>
<additionalModules><addModule><capacity>4</capacity><cost>10</cost></addModule></additionalModules></link></links>
</networkStructure>
<demands><demand id="D"><source>A</source><target>B</target><demandValue>3</demandValue></demand></demands>
</network>
"""
MODEL = """?SNDlib native format; type: model; version: 1.0
LINK_MODEL = UNDIRECTED
DEMAND_MODEL = DIRECTED
LINK_CAPACITY_MODEL = EXPLICIT_LINK_CAPACITIES
ROUTING_MODEL = CONTINUOUS
ADMISSIBLE_PATH_MODEL = ALL_PATHS
HOP_LIMIT_MODEL = IGNORE_HOP_LIMITS
SURVIVABILITY_MODEL = NO_SURVIVABILITY
FIXED_CHARGE_MODEL = NO
"""
STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "A star # made up for tests"
END
SECTION Graph
Nodes 4
Edges 5
E 1 2 5
E 2 3 5
E 1 4 3
E 2 4 3
E 3 4 3
END

SECTION Terminals
Terminals 3
T 1
T 2
T 3
END
SECTION Coordinates
DD 4 1 1
END
EOF
"""
