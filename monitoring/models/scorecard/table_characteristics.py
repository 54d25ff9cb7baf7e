"""One characteristic from its rows of a points table: whether it is a number, and its bins and points."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from monitoring.errors import InputError
from monitoring.models.binning.bin_text import ARRAY, parse_number, unquoted
from monitoring.models.binning.bins import Bin
from monitoring.models.binning.clashes import first_clash
from monitoring.models.binning.ranges import is_in_brackets, is_range, time_units
from monitoring.models.scorecard.model import Characteristic
from monitoring.models.scorecard.table_categories import Seen, category_bins
from monitoring.models.scorecard.table_numbers import SPECIAL, Placed, is_single, number_bins, number_parts
from monitoring.models.scorecard.table_rows import PER_UNIT, Rows, TableFile
from monitoring.names import category_key


@dataclass(frozen=True)
class CharacteristicRows:
    table: TableFile
    name: str
    rows: Rows
    seen: Seen

    def read(
        self, numeric: bool | None, special: Sequence[float], warn: Callable[[str], None]
    ) -> tuple[Characteristic, bool]:
        """The characteristic, and whether it has a row for special codes that nothing can reach."""
        has_arrays, is_declared = self._has_arrays(), numeric is not None
        if numeric is None:
            numeric = not has_arrays and self._is_number(warn)
        cells = {line: row["bin"] for line, row in self.rows.items()}
        unlisted = [line for line in cells if (numeric or has_arrays) and SPECIAL.fullmatch(cells[line])]
        cells = {line: text for line, text in cells.items() if line not in unlisted}
        try:
            if numeric:
                placed = number_bins(self.table, self.name, cells, has_arrays)
            else:
                placed = category_bins(self.table, self.name, cells, has_arrays, self.seen, warn)
            self._refuse_clash(placed)
        except InputError as error:
            if not numeric or any(map(is_in_brackets, cells.values())):
                raise
            how = "list it under characteristics.categorical" if is_declared else "put each in single quotes"
            raise InputError(f"{error} If its bins are categories, {how}.") from None
        declared = self._declared(unlisted, special if numeric else (), placed)
        return self._with_points(numeric, placed + declared), bool(unlisted and not declared)

    def has_typed_ranges(self, numeric: bool | None) -> bool:
        is_typed = any(is_range(row["bin"]) for row in self.rows.values())
        return is_typed and (self._is_number(lambda _: None) if numeric is None else numeric)

    def _has_arrays(self) -> bool:
        """[1, 2] could be an interval too, so only the rows beside it tell."""
        cells = [row["bin"] for row in self.rows.values()]
        arrays = [text for text in cells if ARRAY.fullmatch(text)]
        rest = [text for text in cells if not ARRAY.fullmatch(text)]
        if not arrays or any(is_in_brackets(text) or is_range(text) for text in rest):
            return False
        return not all(map(is_in_brackets, arrays)) or {"Special", "Missing"} <= set(rest)

    def _is_number(self, warn: Callable[[str], None]) -> bool:
        """A column may hold the very words 25-39, so only the accounts can settle it."""
        parts = []
        for line, row in self.rows.items():
            with self.table.at(line):
                parts += number_parts(row["bin"])
        if any(map(is_in_brackets, parts)):
            return True
        ranges = [part for part in parts if is_range(part)]
        words = sum(not is_single(part) for part in parts) - len(ranges)
        if not ranges or len(ranges) < words:
            return False
        if (known := self.seen()) is not None:
            listed = {category_key(unquoted(part)) for part in parts}
            has_numbers = any(re.search(r"\d", key) and not is_range(key) for key in set(known) - listed)
            return has_numbers and not any(category_key(each) in known for each in ranges)
        if self.table.is_exported:
            return False
        if len(time_units(" ".join(ranges))) > 1:
            warn(f'"{self.name}" is read as categories, since its ranges are not all in one unit.')
            return False
        if self.table.has_own_headings and len(ranges) == 1 and not words:
            # Such as 0, 1, 2 and 3+, which files more often hold as text.
            warn(f'"{self.name}" is read as categories. If it is a number, write {ranges[0]} as an interval.')
            return False
        if words:
            warn(
                f'"{self.name}" is read as categories, since not all of its bins are ranges like {ranges[0]}.'
            )
        else:
            warn(
                f'"{self.name}" is read as a number. If its column holds text such as {ranges[0]}, put each of '
                "its bins in single quotes."
            )
        return not words

    def _refuse_clash(self, placed: Placed) -> None:
        if clash := first_clash([bin for _, bin in placed]):
            earlier = f"{self.table.place} {placed[clash.earlier][0]:,}"
            with self.table.at(placed[clash.later][0]):
                raise InputError(f'in "{self.name}", {clash.words} on {earlier}. Give each value one row.')

    def _declared(self, lines: list[int], special: Sequence[float], placed: Placed) -> Placed:
        """A row called Special takes the declared codes that no other row lists."""
        listed = {code for _, bin in placed for code in bin.codes}
        codes = tuple(code for code in dict.fromkeys(special) if code not in listed)
        if not lines or not codes:
            return []
        if len({self.rows[line]["points"] for line in lines}) > 1:
            with self.table.at(lines[1]):
                raise InputError(
                    f'"{self.name}" has several rows for special codes. Write each row\'s codes as its bin.'
                )
        return [(lines[0], Bin(codes=codes))]

    def _with_points(self, numeric: bool, placed: Placed) -> Characteristic:
        points, rates = [], []
        for line, bin in placed:
            with self.table.at(line):
                points.append(parse_number(self.rows[line]["points"], "the points"))
                rates.append(parse_number(self.rows[line][PER_UNIT] or "0", PER_UNIT))
                if rates[-1] and None in (bin.low, bin.high):
                    raise InputError(
                        f"{PER_UNIT} needs an interval with two ends, such as [0,100), not {bin.label}."
                    )
        return Characteristic(
            name=self.name,
            numeric=numeric,
            bins=tuple(bin for _, bin in placed),
            points=tuple(points),
            per_unit=tuple(rates) if any(rates) else (),
        )
