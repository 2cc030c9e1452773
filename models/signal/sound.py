"""Whether a rise can be believed."""

from models.cleaning.windows import Flags
from models.common import Floats
from models.signal.checks import beyond_one_report, in_a_lump, rebounding
from models.signal.known import Known
from models.signal.probability import CLUES, compared_day, is_weekly
from models.signal.surroundings import Surroundings

# Values of the clues that second one high weekly report. They stand for a rise of about 8% in the other
# regions, of 25% in the month up to the report before, and of 8% in earlier years that proved a sure guide.
OTHERS, MONTH_BEFORE, EARLIER_YEARS = 0.3, 0.4, 0.08
# Where other regions have had their say in the probability, a slight rise in the week before does too.
WEEK_BEFORE = 0.1


def is_sound(counts: Known, noise: Floats, found: Floats, around: Surroundings | None) -> Flags:
    """One high weekly report may be a backlog, so something else must speak for it."""
    clue = dict(zip(CLUES, found, strict=True))
    seconded = (clue["other regions"] > OTHERS) | (clue["earlier years"] > EARLIER_YEARS)
    rose_before = clue["the week before"] > WEEK_BEFORE
    seconded |= rose_before & (clue["the last month"][compared_day(counts)] > MONTH_BEFORE)
    if around:
        seconded |= rose_before & around.in_company
    rising = (beyond_one_report(counts) & ~in_a_lump(counts)) | (seconded & is_weekly(counts))
    return rising & ~rebounding(counts, noise)
