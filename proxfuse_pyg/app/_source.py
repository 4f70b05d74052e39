"""One kind of observation: its files, our guess at how they are read, and the owner's answers.

The two are kept apart. The guess follows from the files alone, and is made again whenever they
change. An answer lies over it for as long as it applies, and none is thrown away.
"""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field

from .._keywords import as_list
from ..guess import occasion_for
from ..io import keywords_of, needed_keywords
from ..study import READING, Arguments, by_name, names
from ..tables import NAME, bare_name, fold_header
from ._layouts import CARDS, Form, takes_several

OPTIONS = by_name(READING)
FORM, WHOLE = "form", "whole"
"""Answers that are no options: the layout's form, and that a study file has said all."""
_OF_THE_TIME = ("period", "occasion", "origin")


@dataclass
class Answer:
    """What was said of one option.

    Attributes:
        about: What it was said of, such as a layout or a column. It comes back with that.
        files: The state of the files for which it was given, once they have been looked at.
        header: Their columns.
        lapse: Why it does not apply to the files as they are now, if it does not.
    """

    name: str
    value: object
    about: tuple[str, ...] = ()
    files: str | None = None
    header: list[str] | None = None
    lapse: str = ""


@dataclass
class Source:
    """Some files of observations, and how they are read.

    Attributes:
        answers: The owner's, with the latest last.
        filter_column: One by which rows are about to be chosen.
        guess: Ours. It and the attributes after it are filled in by looking at the files.
        hints: What the guess leaves to the user, or why there is none.
        kinds: Whether each column holds dates, numbers or text.
        shared_period: That of the other sources, which takes the place of the guessed one.
        looked_at: The files that all this is about.
    """

    files: list[str] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    filter_column: str | None = None
    guess: list[Answer] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)
    shared_period: str | None = None
    looked_at: list[str] = field(default_factory=list)

    @classmethod
    def described(cls, files: list[str], options: Arguments) -> "Source":
        """As a study file has it. What that does not say is the reader's default, and no guess."""
        return cls(files, [Answer(WHOLE, True), *cls(files).as_answers(options)])

    @property
    def is_new(self) -> bool:
        return self.looked_at != self.files

    @property
    def layout(self) -> str:
        said = self._said("layout")
        return str(said.value) if said else "pairs"

    @property
    def form(self) -> Form:
        forms, said = CARDS[self.layout].forms, self._said(FORM)
        return next((form for form in forms if said and form.label == said.value), forms[0])

    @property
    def options(self) -> Arguments:
        """All that the study file will say. ``None`` is written only where it is no default."""
        found: Arguments = {"layout": self.layout}
        needed = needed_keywords(self.layout)
        for name, default in keywords_of(self.layout).items():
            value = self.value(name)
            if value is None:
                is_written = default is not None and name not in needed
            else:
                is_written = value != default or self._said(name) is not None
            if is_written:
                found[name] = value
        return found

    def value(self, name: str) -> object:
        """What the reader will get, which may be its default."""
        value = self._value(name)
        is_too_many = isinstance(value, list) and name in OPTIONS and OPTIONS[name].holds
        if is_too_many and value and not takes_several(self.layout, name):
            return as_list(value)[0]  # They were chosen in another layout.
        return value

    def _value(self, name: str) -> object:
        keywords = keywords_of(self.layout)
        if name not in keywords:
            return None
        if (own := self.answer_to(name)) is not None:
            is_unsaid = own.value is None and not OPTIONS[name].holds
            if not (is_unsaid and name in needed_keywords(self.layout)):
                return own.value
        elif name == "period" and self.shared_period:
            return self.shared_period
        elif name in _OF_THE_TIME[1:] and self._has_another_period():
            return self._following_the_period(name)
        elif (guessed := self.guess_at(name)) is not None:
            return guessed.value
        default = keywords[name]
        if default is MISSING:
            return None
        is_of_another_table = OPTIONS[name].holds and not self.answer_to(WHOLE) and self.kinds
        return None if is_of_another_table and self.lacks(as_list(default)) else default

    def answer_to(self, name: str) -> Answer | None:
        """The owner's, if one is in force."""
        return self._latest(name, [answer for answer in self.answers if not answer.lapse])

    def guess_at(self, name: str) -> Answer | None:
        """Beside a study file, the guess only stands in for answers that have lapsed."""
        guessed = self._latest(name, self.guess)
        if guessed is None or not self.answer_to(WHOLE):
            return guessed
        return guessed if any(x.name == name and x.lapse for x in self.answers) else None

    def set(self, name: str, value: object) -> None:
        """To say which column is which is also to accept the layout and the form."""
        is_of_the_form = name in self._of_the_forms()
        if is_of_the_form or name == FORM or name in CARDS[self.layout].usual:
            self._put("layout", self.layout)
        if is_of_the_form:
            self._put(FORM, self.form.label)
        if name == "directed" and value:  # That was said of the columns in their present order.
            for end in [x for x in ("a", "b", "groom") if self.value(x) and not self.answer_to(x)]:
                self._put(end, self.value(end))
        self._put(name, value)

    def replace_file(self, old: str, new: str) -> None:
        """It keeps its place among the files, and a matrix in the order of periods or of levels."""
        if old in self.files and self.layout == "matrices":
            before, after = bare_name(old), bare_name(new)
            for answer in self.answers:
                if answer.name in ("period", "levels") and isinstance(answer.value, list):
                    answer.value = [after if name == before else name for name in answer.value]
        self.files = list(dict.fromkeys(new if path == old else path for path in self.files))

    def split_lists(self) -> None:
        """A study file may list several columns in one text, as a flag does.

        Only the files can tell that from one column with a comma in its name.
        """
        for answer in self.answers:
            is_list = answer.name in OPTIONS and OPTIONS[answer.name].holds == "columns"
            has_comma = isinstance(answer.value, str) and "," in answer.value
            if is_list and has_comma and self.lacks([answer.value]):
                answer.value = names(str(answer.value))

    def take_back(self, answer: Answer) -> None:
        self.answers = [other for other in self.answers if other != answer]

    def lapsed(self) -> Iterator[Answer]:
        """The answers that no longer apply, and have not been given anew."""
        latest = {answer.name: answer for answer in self.answers}
        for name, answer in latest.items():
            if answer.lapse and name not in (FORM, WHOLE) and self.answer_to(name) is None:
                yield answer

    def unanswered(self) -> list[str]:
        """The keywords without which the reader cannot start."""
        needed = [*needed_keywords(self.layout), *self.form.needs]
        return [name for name in dict.fromkeys(needed) if self.value(name) in (None, [])]

    def columns(self) -> dict[str, list[str]]:
        """The columns that each keyword names."""
        keywords = [name for name in keywords_of(self.layout) if OPTIONS[name].holds]
        named = {name: [str(column) for column in as_list(self.value(name))] for name in keywords}
        return named | {"where": list(map(str, as_list(self.value("where"))))}

    def lacks(self, columns: list[object]) -> list[str]:
        """Those of these columns that the files do not have."""
        known = {*map(fold_header, [NAME, *self.kinds])}
        return [str(name) for name in columns if fold_header(str(name)) not in known]

    def as_answers(self, options: Arguments) -> list[Answer]:
        """Options that were given all at once, each with what it is about."""
        given = Source(kinds=self.kinds)
        layout = str(options.get("layout", "focal"))
        keywords_of(layout)  # An unknown layout must fail here, and not on the page.
        forms = CARDS[layout].forms
        in_use = (form for form in forms if form.needs and options.get(form.needs[0]))
        first = {"layout": layout, FORM: next(in_use, forms[0]).label}
        first |= {name: options[name] for name in ("time", "level") if name in options}
        for name, value in (first | options).items():
            given.answers.append(Answer(name, value, given.subject_of(name)))
        return given.answers

    def subject_of(self, name: str) -> tuple[str, ...]:
        """What an answer would be about if it were given now."""
        if name == "layout":
            return ()
        if name in (FORM, "bins") and name not in self._of_the_forms():
            return (self.layout,)
        if name in self._of_the_forms():
            column = [str(self.value("level"))] if name == "levels" else []
            return (self.layout, self.form.label, *column)
        if name in _OF_THE_TIME:
            # An order is of one column's words. A month is a month in any column of dates.
            times = [self.layout] if self.layout == "matrices" else as_list(self.value("time"))
            return tuple(map(str, times[:1]))
        return ()

    def _put(self, name: str, value: object) -> None:
        answer = Answer(name, value, self.subject_of(name))
        replaced = [
            x for x in self.answers if (x.name, x.about, x.lapse) == (name, answer.about, "")
        ]
        self.answers = [*(other for other in self.answers if other not in replaced), answer]

    def _said(self, name: str) -> Answer | None:
        return self.answer_to(name) or self.guess_at(name)

    def _latest(self, name: str, answers: list[Answer]) -> Answer | None:
        named = [answer for answer in answers if answer.name == name]
        return next((answer for answer in reversed(named) if self._is_relevant(answer)), None)

    def _is_relevant(self, answer: Answer) -> bool:
        then, now = answer.about, self.subject_of(answer.name)
        is_of_a_column = answer.name in ("levels", *_OF_THE_TIME) and self.layout != "matrices"
        if then == now or not is_of_a_column or not then or not now or then[:-1] != now[:-1]:
            return then == now
        if self.lacks([then[-1]]):  # The column may have been renamed.
            return then[-1] not in ("matrices", "None") and bool(self.kinds)
        is_unit = answer.name != "levels" and not isinstance(answer.value, list)
        return is_unit and self.kinds.get(then[-1]) == self.kinds.get(now[-1])

    def _of_the_forms(self) -> list[str]:
        return [name for form in CARDS[self.layout].forms for name in form.keywords]

    def _has_another_period(self) -> bool:
        guessed = self.guess_at("period")
        return guessed is not None and guessed.value != self.value("period")

    def _following_the_period(self, name: str) -> object:
        """The guessed occasion and origin were for the guessed period."""
        origin, period = self.guess_at("origin"), self.value("period")
        are_seconds = origin is not None and isinstance(period, int | float)
        if name == "origin":
            return origin.value if origin and are_seconds else None
        return occasion_for(period, are_seconds)
