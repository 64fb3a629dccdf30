"""What a request may say about its file, where the file cannot show it."""

from typing import Annotated, Literal

from pydantic import Field

from abbe import limits
from abbe.schema.base import Name, Schema, Text, Whole, at_most

Rows = Annotated[list[Whole], at_most(limits.LIST_LENGTH, "rows")]

IGNORE = "ignore"
"""The role that sets a column aside."""


class FileOptions(Schema):
    encoding: Text = Field("", description="For text that is not Unicode, such as cp1250.")
    decimal: Literal["point", "comma"] | None = Field(None, description="Where 1,234 is ambiguous.")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Where 01/02/2024 is.")
    sheet: Text = Field("", description="The sheet of a workbook that has several tables.")
    columns: Annotated[list[Name], at_most(limits.TABLE_COLUMNS, "columns")] = Field(
        [], description="Each as HEADING=ROLE or POSITION=ROLE; the role ignore sets one aside."
    )
    keep_rows: Rows = Field([], description="Rows that count, though they look like sums.")
    skip_rows: Rows = Field([], description="Rows to leave out.")
