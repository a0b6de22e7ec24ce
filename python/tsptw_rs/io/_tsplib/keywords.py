"""The keywords of an instance: those of one route, those of a fleet, and those that are refused."""

from tsptw_rs.io._common.source import Source
from tsptw_rs.io._tsplib.syntax import Tsplib, parse_tsplib

_OF_ANY_FILE = """
    NAME TYPE DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE
    SERVICE_TIME CAPACITY VEHICLES SALESMEN EDGE_WEIGHT_SECTION NODE_COORD_SECTION DEPOT_SECTION
    DISPLAY_DATA_SECTION TIME_WINDOW_SECTION SERVICE_TIME_SECTION DEMAND_SECTION SCALE
    RELEASE_TIME RELEASE_TIME_SECTION
"""
_OF_FLEETS = """
    CAPACITY_SECTION LINEHAUL_SECTION BACKHAUL_SECTION PICKUP_AND_DELIVERY_SECTION PRIZE_SECTION
    VEHICLES_DEPOT_SECTION VEHICLES_ALLOWED_CLIENTS_SECTION DISTANCE
    VEHICLES_FIXED_COST VEHICLES_FIXED_COST_SECTION
    VEHICLES_UNIT_DISTANCE_COST VEHICLES_UNIT_DISTANCE_COST_SECTION
    VEHICLES_MAX_DURATION VEHICLES_MAX_DURATION_SECTION
    VEHICLES_MAX_DISTANCE VEHICLES_MAX_DISTANCE_SECTION
    VEHICLES_RELOAD_DEPOT_SECTION VEHICLES_MAX_RELOADS VEHICLES_MAX_RELOADS_SECTION
"""
FLEET_KEYWORDS = _OF_FLEETS.split()
ROUTE_TYPES = ("TSPTW", "TSP", "ATSP", "SOP", "VRPTW", "CVRPTW")
# Each of the other types, with the section that it cannot do without.
FLEET_TYPES = {
    **dict.fromkeys(("VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "OVRP", "OVRPTW"), ""),
    **dict.fromkeys(("HVRP", "HFVRP", "HFVRPTW", "MDVRP", "MDVRPTW"), ""),
    **dict.fromkeys(("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW"), ""),
    # Elsewhere SD stands for split deliveries, which a fleet cannot make.
    **dict.fromkeys(("SDVRP", "SDVRPTW"), "VEHICLES_ALLOWED_CLIENTS_SECTION"),
    **dict.fromkeys(("PCVRP", "PCCVRP", "PCVRPTW", "PC-CVRP", "PC-VRPTW"), "PRIZE_SECTION"),
    **dict.fromkeys(("VRPB", "VRPBTW"), "BACKHAUL_SECTION"),
    **dict.fromkeys(("MTVRP", "MTVRPTW", "MTVRPTWR"), "VEHICLES_RELOAD_DEPOT_SECTION"),
    "PDPTW": "PICKUP_AND_DELIVERY_SECTION",
}
# What each keyword asks for.
_REFUSED = {
    "MUTUALLY_EXCLUSIVE_GROUP_SECTION": "a choice of one stop from each group",
    "FIXED_EDGES_SECTION": "edges that a tour must use",
    "EDGE_DATA_FORMAT": "a list of edges",
    "EDGE_DATA_SECTION": "a list of edges",
    "DRAFT_LIMIT_SECTION": "a limit on the load at each stop",
}


def parse_instance(source: Source) -> Tsplib:
    if "TOUR_SECTION" in source.text[:2000].upper().split():
        raise source.error("this is a tour, not an instance")
    file = parse_tsplib(source, [*_OF_ANY_FILE.split(), *FLEET_KEYWORDS, *_REFUSED])
    if refused := [key for key in file.keywords if key in _REFUSED]:
        listed = "; ".join(f"{key} ({_REFUSED[key]})" for key in refused)
        raise source.error(f"this file has what is not supported: {listed}", file.line(refused[0]))
    return file
