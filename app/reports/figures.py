"""A code's performance as JSON fields and as table cells."""

from dkproof.impl.design.performance import Performance

COLUMNS = ("rate", "efficiency %", "optimal")


def performance_fields(code: Performance) -> dict[str, object]:
    return {
        "code": code.code,
        "rate": code.rate,
        "efficiency": code.efficiency,
        "shortfall": code.shortfall,
        "optimal": code.optimal,
    }


def performance_cells(code: Performance) -> tuple[str, ...]:
    if code.optimal:
        return f"{code.rate:.6f}", "100", "yes"
    # A near miss must not be rounded to 100.
    efficiency = f"{code.efficiency:.4f}" if code.efficiency < 99.999 else f"100 - {code.shortfall}"
    return f"{code.rate:.6f}", efficiency, "no"
