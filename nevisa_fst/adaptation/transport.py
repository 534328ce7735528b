"""The transportation problem, solved exactly by successive shortest paths."""

import numpy as np
from numpy.typing import NDArray

from nevisa_fst.jit import kernel

Floats = NDArray[np.float64]


@kernel
def solve_transport(costs: Floats, supply: Floats, room: Floats) -> Floats:
    """The rows × columns flow of least cost that empties each row's supply within each column's room.

    It checks nothing, and uses up `supply` and `room`.
    Each step sends mass from one row to the nearest column with room, perhaps by moving earlier flows aside.
    Potentials keep the reduced costs from being negative, so that Dijkstra's method finds that path.
    """
    rows, columns = costs.shape
    flow = np.zeros((rows, columns))
    row_potential, column_potential = np.zeros(rows), np.zeros(columns)
    row_distance, column_distance = np.empty(rows), np.empty(columns)
    row_before, column_before = np.empty(columns, np.intp), np.empty(rows, np.intp)
    settled = np.empty(columns, np.bool_)

    def reach(row: int, distance: float) -> None:
        row_distance[row] = distance
        for column in range(columns):
            further = distance + costs[row, column] - row_potential[row] - column_potential[column]
            if further < column_distance[column] and not settled[column]:
                column_distance[column], row_before[column] = further, row

    def nearest_room(start: int) -> int:
        row_distance[:], column_distance[:], settled[:] = np.inf, np.inf, False
        reach(start, 0.0)
        while True:
            nearest, least = -1, np.inf
            for column in range(columns):
                if column_distance[column] < least and not settled[column]:
                    nearest, least = column, column_distance[column]
            if nearest < 0 or room[nearest] > 0:
                return nearest
            settled[nearest] = True
            for row in range(rows):
                if flow[row, nearest] > 0 and row_distance[row] == np.inf:
                    column_before[row] = nearest
                    reach(row, least)

    def send(start: int, end: int) -> None:
        mass, row = min(supply[start], room[end]), row_before[end]
        while row != start:
            mass, row = min(mass, flow[row, column_before[row]]), row_before[column_before[row]]
        supply[start] -= mass
        room[end] -= mass
        row = row_before[end]
        flow[row, end] += mass
        while row != start:
            column = column_before[row]
            flow[row, column] -= mass
            row = row_before[column]
            flow[row, column] += mass

    for start in range(rows):
        row_potential[start] = (costs[start] - column_potential).min() if columns else 0.0
        while supply[start] > 0:
            end = nearest_room(start)
            if end < 0:  # Every column is full, so what is left is rounding error.
                return flow
            for row in range(rows):
                row_potential[row] += max(0.0, column_distance[end] - row_distance[row])
            for column in range(columns):
                column_potential[column] -= max(0.0, column_distance[end] - column_distance[column])
            send(start, end)
    return flow
