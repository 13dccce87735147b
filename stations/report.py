"""What an import did."""

from dataclasses import dataclass, field

import polars as pl

EXAMPLES = 50


@dataclass
class ImportReport:
    format: str = ""
    zone: str = ""
    new: int = 0
    repeated: int = 0
    conflicting: int = 0
    skipped: int = 0
    repeated_lines: str = ""
    conflicts: list[dict] = field(default_factory=list)  # the first few: line, sensor, time, value, kept
    skipped_lines: list[dict] = field(default_factory=list)  # the first few: line, reason
    new_sensors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refusal: str = ""

    @property
    def summary(self) -> str:
        if self.refusal:
            return self.refusal
        counts = (
            f"{self.new:,} new, {self.repeated:,} repeated and {self.conflicting:,} conflicting readings;"
            f" {self.skipped:,} skipped."
        )
        return counts if self.new else f"Nothing new was stored: {counts}"

    @property
    def details(self) -> list[str]:
        lines = [f"New sensors: {', '.join(self.new_sensors)}."] if self.new_sensors else []
        if self.repeated_lines:
            lines.append(f"Repeated, on lines {self.repeated_lines}.")
        lines += [
            "Line {line}: {sensor} at {time} is {value:g}, but {kept:g} came first and stays in use.".format(
                **c
            )
            for c in self.conflicts
        ]
        lines += ["Line {line} skipped: {reason}".format(**skipped) for skipped in self.skipped_lines]
        return lines + self.warnings


def line_ranges(lines: pl.Series) -> str:
    """Such as "5–90, 97"."""
    frame = lines.unique().sort().to_frame("line")
    run = (pl.col("line").diff().fill_null(1) != 1).cum_sum().alias("run")
    runs = frame.group_by(run, maintain_order=True).agg(first=pl.first("line"), last=pl.last("line"))
    shown = [str(a) if a == b else f"{a}–{b}" for _, a, b in runs.head(EXAMPLES).rows()]
    return ", ".join(shown) + (" and more" if runs.height > EXAMPLES else "")
