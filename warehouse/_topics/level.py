"""The news that a region has reached a level."""

from warehouse._topics.declaration import Kind, Topic

LEVEL = Kind(
    "level",
    None,
    rank=30,
    heading="LEVEL",
    one="rise in level",
    several="rises in level",
    brief="reached a {level} level",
    earlier="reached {level} on {date}",
    restated="{subject} reached a {level} level on {date}",
)

TOPIC = Topic("level", (LEVEL,), record="level_changes")
