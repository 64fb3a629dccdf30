"""What a request may say about its file, where the file cannot show it."""

from typing import Literal

from pydantic import Field

from abbe.schema.base import Schema, Text


class FileOptions(Schema):
    encoding: Text = Field("", description="For text that is not Unicode, such as cp1250.")
    decimal: Literal["point", "comma"] | None = Field(None, description="Where 1,234 is ambiguous.")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Where 01/02/2024 is.")
    sheet: Text = Field("", description="The sheet of a workbook that has several tables.")
