"""One round of advice: a refused table is read again with each proposal, to find the questions behind it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tasks.ingest.feeds._choosing import as_written
from tasks.ingest.feeds.own._long_form import LongForm
from tasks.ingest.feeds.own.pinning import pinning_settings
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading._questions import Question, Refusal
from tasks.ingest.reading._workbooks import sheets_of
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import listed, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

Read = Callable[[ReadingOptions], ParsedFeed]

_MOST_QUESTIONS = 8
_MOST_SHEETS = 12
_FIGURES = tuple(
    f"{name}_column" for name in ("new_cases", "total_cases", "new_deaths", "total_deaths", "rate")
)
# What follows from the column of figures, and so stays open while that does.
_OF_THE_FIGURES = (*_FIGURES, "total_recovered_column", "unit", "rate_ceiling", "counts_are", "decimal_mark")


@dataclass
class _Round:
    """`options` have all proposals and trials so far, and `parsed` is what they give in the end."""

    options: ReadingOptions
    questions: list[str] = field(default_factory=list)
    proposals: dict[str, Any] = field(default_factory=dict)
    trials: dict[str, Any] = field(default_factory=dict)
    parsed: ParsedFeed | None = None

    @property
    def is_settled(self) -> bool:
        return self.parsed is not None and not self.trials

    def go_on(self, read: Read, error: InputError | None) -> "_Round":
        for _ in range(_MOST_QUESTIONS):
            if error and not self._take(error):
                break
            try:
                self.parsed = read(self.options)
                break
            except InputError as another:
                error = another
        return self

    def _take(self, error: InputError) -> bool:
        """Whether there is something new to try."""
        # A flaw in a column that we took on trial is not the user's concern.
        tried = (value for name, value in self.trials.items() if name.endswith("_column"))
        is_our_own = any(f"column {quoted(title)}" in str(error) for title in tried)
        if not isinstance(error, Question):
            self.questions += [] if self.trials else [str(error)]
            return False
        before, self.options = self.options, _with(self.options, error.proposal | error.trial)
        if self.options == before and self.questions:
            return False
        self.questions += [] if is_our_own else [str(error)]
        proposal = {} if is_our_own else dict(error.proposal)
        if "where" in proposal and "where" in self.trials:
            open_ = self.trials["where"].keys() - self.proposals.get("where", {}).keys()
            proposal["where"] = {
                title: value for title, value in proposal["where"].items() if title not in open_
            }
        self.proposals |= proposal
        self.trials |= error.trial | (error.proposal if is_our_own else {})
        return self.options != before

    def refusal(self, given: ReadingOptions) -> Refusal:
        pinned = pinning_settings(self.parsed, self.options) if self.parsed else {}
        open_ = {*self.trials, *(_OF_THE_FIGURES if self.trials.keys() & _FIGURES else ())}
        settled = {name: value for name, value in pinned.items() if name not in open_}
        settings = settled | as_written(given) | self.proposals
        ordered = {name: settings[name] for name in ReadingOptions.model_fields if name in settings}
        return Refusal("\n".join(self.questions), self.proposals, ordered, self.is_settled)


def refusal(read: Read, files: Mapping[str, Path], options: ReadingOptions, error: InputError) -> Refusal:
    """All that stands between the table and a reading."""
    found = _Round(options).go_on(read, error)
    for settings, sentence in () if found.is_settled else _other_ways(files, options):
        other = _Round(_with(options, settings), [sentence], dict(settings))
        if other.go_on(read, None).is_settled:
            return other.refusal(options)
    return found.refusal(options)


def keeping_places(question: Question, given: ReadingOptions, long: LongForm) -> Question:
    """`repeated_days` would also merge the places that the key has shown, unless those are named."""
    found = {name: getattr(long.options, name) for name in ("place_column", "parent_column")}
    places = {name: title for name, title in found.items() if title and not getattr(given, name)}
    if "repeated_days" not in question.proposal | question.trial or not long.table.account.by_headers:
        return question
    naming = " and ".join(setting(*each) for each in places.items())
    return Question(f"{question} With it goes {naming}.", question.proposal | places, question.trial)


def _other_ways(files: Mapping[str, Path], options: ReadingOptions) -> Iterator[tuple[dict[str, Any], str]]:
    """Where the likeliest reading leads nowhere, the user may have meant another part of the file."""
    name = ", ".join(files)
    if (options.new_deaths_column or options.total_deaths_column) and not options.unit:
        yield (
            {"unit": "deaths"},
            f'{name}: its cases cannot be read. For the deaths alone, set unit = "deaths".',
        )
    sheets = [] if options.sheet else sheets_of(files, options)
    for sheet in sheets[:_MOST_SHEETS] if len(sheets) > 1 else ():
        first = f"Set {setting('sheet', sheet)}, the first that can be read, or name another."
        yield {"sheet": sheet}, f"{name} has the sheets {listed(sheets, 6)}. {first}"


def _with(options: ReadingOptions, settings: Mapping[str, Any]) -> ReadingOptions:
    return ReadingOptions(**options.model_dump(include=set(ReadingOptions.model_fields)) | dict(settings))
