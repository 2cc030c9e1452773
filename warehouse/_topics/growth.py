"""The alert on growth."""

from warehouse._topics.declaration import Kind, Topic

GROWTH = Kind(
    "growth",
    "opens",
    rank=10,
    heading="GROWTH",
    one="growth alert",
    several="growth alerts",
    brief="new alert",
    earlier="alert open since {date}",
    taken_back="alert withdrawn",
    restated="a growth alert on {subject} has been open since {date}",
    restated_by_trend={"growing": "{subject} {are} growing, and the alert has been open since {date}"},
    tag="alert",
)
ALL_CLEAR = Kind(
    "all_clear",
    "closes",
    rank=50,
    heading="ALL CLEAR",
    one="all-clear",
    several="all-clears",
    brief="all clear",
    earlier="all clear",
    restated="all clear for {subject} since {date}",
    ends_growth=True,
)
LAPSED = Kind(
    "lapsed",
    "lapses",
    rank=60,
    heading="LAPSED",
    one="lapsed alert",
    several="lapsed alerts",
    brief="alert lapsed for want of reports, which is no all-clear",
    earlier="alert lapsed on {date} in a gap of reports",
    taken_back="reports resumed",
    restated="the growth alert on {subject} lapsed on {date} in a gap of reports, and none has opened since",
)

TOPIC = Topic(
    "growth",
    (GROWTH, ALL_CLEAR, LAPSED),
    is_open="alert open",
    summary="Growing",
    ground="the growth",
    unseen="This is not an all-clear: {subject} may still be growing.",
)
