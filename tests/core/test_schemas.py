"""What every schema has in common."""

from pydantic import Field

from abbe.schema.base import Schema, build_schemas


class Shelf(Schema):
    blocks: list[float] = []
    labels: dict[str, str] = Field({}, json_schema_extra={"worksheet": "procedure"})


def test_an_empty_default_is_each_objects_own_and_still_a_default():
    Shelf().blocks.append(1.0)
    assert Shelf().blocks == [] and Shelf(blocks=[]).model_dump(exclude_defaults=True) == {}
    blocks, labels = Shelf.model_json_schema()["properties"].values()
    assert (blocks["default"], labels["default"], labels["worksheet"]) == ([], {}, "procedure")


def test_a_schema_is_built_late_unless_a_server_asks():
    class Unbuildable(Schema):
        thing: "Undefined"  # noqa: F821

    class Drawer(Shelf):
        depth: float

    assert not Drawer.__pydantic_complete__
    build_schemas()
    assert Drawer.__pydantic_complete__ and not Unbuildable.__pydantic_complete__
