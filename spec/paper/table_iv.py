"""Table IV of the paper, exactly as printed."""

from typing import NamedTuple


class PrintedRow(NamedTuple):
    """Figures are text, because the number of printed digits matters. Efficiencies are percent."""

    d: int
    k: int
    capacity: str
    stuffing: str
    flipping: str
    sliding: str
    j: int


TABLE_IV = (
    PrintedRow(1, 3, "0.5515", "98.93", "99.74", "100", 2),
    PrintedRow(1, 7, "0.6793", "99.42", "99.79", "99.79", 1),
    PrintedRow(2, 5, "0.4650", "98.47", "99.74", "100", 3),
    PrintedRow(2, 10, "0.5418", "99.39", "99.70", "99.87", 2),
    PrintedRow(3, 6, "0.3746", "98.23", "99.57", "99.89", 2),
    PrintedRow(4, 8, "0.3432", "98.02", "99.16", "99.91", 4),
    PrintedRow(5, 9, "0.2979", "97.82", "98.89", "99.77", 3),
)
