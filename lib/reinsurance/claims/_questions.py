"""Put the open questions in one message, with what each answer gives when it is tried.

People paste without reading. So the message ends in a line of settings only if the file speaks
for every answer in it, and a likely answer that fails is never replaced by another.
"""

from collections.abc import Callable
from typing import NamedTuple

from ._settings import LISTS
from ._table import Objection, Question, Settings

End = Question | str  # what stopped a reading, or the summary of its claims
Attempt = Callable[[Settings], End]
_SELECTIONS = {"column", "date_column", "sheet", "claim_id"}  # if one fails, the user is told why


class _Step(NamedTuple):
    question: Question
    answer: Settings


class _Route(NamedTuple):
    """The questions that a reading met, each with the answer that was tried, and its end."""

    steps: list[_Step]
    end: End

    @property
    def works(self) -> bool:
        return isinstance(self.end, str)

    @property
    def answers(self) -> list[Settings]:
        return [step.answer for step in self.steps]


class _Trials:
    """The readings of one file under the caller's settings and further answers."""

    def __init__(self, attempt: Attempt, given: Settings) -> None:
        self._attempt = attempt
        self._given = given
        self._ends: dict[str, End] = {}

    def settle(self, earlier: list[Settings]) -> _Route:
        """Give each further question its likely answer, or else its first one that works."""
        asked = self._end(earlier)
        if isinstance(asked, str):
            return _Route([], asked)
        dead_ends = []
        for answer in asked.answers[:1] if asked.likely else asked.answers:
            if not _is_new(answer, earlier):
                continue
            route = self.follow(earlier, _Step(asked, answer))
            if route.works:
                return route
            dead_ends.append(route)
        return dead_ends[0] if dead_ends else _Route([], asked)

    def follow(self, earlier: list[Settings], step: _Step) -> _Route:
        """The route that starts with this step."""
        rest = self.settle([*earlier, step.answer])
        return _Route([step, *rest.steps], rest.end)

    def branches(self, earlier: list[Settings], question: Question) -> list[_Route]:
        """A route for each answer to a question."""
        answers = [answer for answer in question.answers if _is_new(answer, earlier)]
        return [self.follow(earlier, _Step(question, answer)) for answer in answers]

    def _end(self, answers: list[Settings]) -> End:
        spelling = _spelled(answers)
        if spelling not in self._ends:
            self._ends[spelling] = self._attempt(_merged([self._given, *answers]))
        return self._ends[spelling]


def ask_once(attempt: Attempt, given: Settings) -> str:
    """Write the message. `attempt` reads the file, and gives its first question or its result."""
    trials = _Trials(attempt, given)
    route = trials.settle(earlier=[])
    if not route.works:  # the file itself must change
        return _failure(route)
    asked = []
    paragraphs = []
    for index, step in enumerate(route.steps):
        branches = trials.branches(route.answers[:index], step.question)
        later = route.answers[index + 1 :]
        forks = not step.question.likely and _lead_apart(branches, route.steps[index + 1 :])
        asked.append(step)
        paragraphs.append(_paragraph(step.question, branches, shared=[] if forks else later))
        if forks:
            break
    if len(paragraphs) > 1:
        numbered = [f"{number}. {text}" for number, text in enumerate(paragraphs, start=1)]
        paragraphs = [f"{len(paragraphs)} questions are open.", *numbered]
    return "\n".join([*paragraphs, *_closing(given, asked, route)])


def _lead_apart(branches: list[_Route], later: list[_Step]) -> bool:
    """Tell whether the later answers depend on this choice, so that each must bring its own.

    For example, one column of amounts may have blank cells to ask about, and another none.
    """
    for branch in branches:
        own = branch.steps[1:]
        has_other_questions = any(step.answer not in [s.answer for s in later] for step in own)
        if branch.works and (has_other_questions or _likely(own) != _likely(later)):
            return True
    return False


def _likely(steps: list[_Step]) -> list[Settings]:
    return [step.answer for step in steps if step.question.likely]


def _paragraph(question: Question, branches: list[_Route], shared: list[Settings]) -> str:
    """A question and its answers, less those that other paragraphs give."""
    lines = []
    for branch in branches:
        answer = branch.answers[0]
        if not branch.works:
            if answer.keys() & _SELECTIONS:
                lines.append(f"{_spelled([answer])} fails: {branch.end}")
        elif isinstance(question, Objection):
            lines.append(f"Only if this alarm is false: {_offer(branch, shared)}")
        elif not question.likely:
            lines.append(_offer(branch, shared))
        elif branch is branches[0]:
            lines.append(f"Likely: {_spelled([answer])}")
        else:
            lines.append(f"If not: {_offer(branch, shared)}")
    return "\n   ".join([str(question), *lines])


def _offer(branch: _Route, shared: list[Settings]) -> str:
    """An answer, with the likely answers that it needs, and the claims that it gives."""
    answers = branch.answers[:1]
    own = [step for step in branch.steps[1:] if step.answer not in shared]
    for index, step in enumerate(own):
        if not step.question.likely:
            assumed = _spelled([later.answer for later in own[index:]])
            caveat = f"another question follows, and these figures assume {assumed}"
            return f"{_spelled(answers)} ({branch.end}; {caveat})"
        answers.append(step.answer)
    return f"{_spelled(answers)} ({branch.end})"


def _closing(given: Settings, asked: list[_Step], route: _Route) -> list[str]:
    """The line to paste if every answer is likely, or else where to put the user's own."""
    settled = _spelled([given, *_likely(asked)])
    unsettled = [step.question for step in asked if not step.question.likely]
    if not unsettled:
        offer = f"If that is true of your file, paste this line ({route.end}):"
        return [offer, f"read_options = dict({settled})"]
    blank = "<your choice>" if len(unsettled) == 1 else "<your choices>"
    form = f"dict({settled}, {blank})" if settled else f"dict({blank})"
    if not any(isinstance(question, Objection) for question in unsettled):
        return [f"The file does not settle this. Choose, and set read_options to {form}."]
    lines = [f"No setting mends such rows. To overrule a false alarm, set read_options to {form}."]
    if len(unsettled) == 1 and unsettled[0].below:
        options = f"dict({_spelled([given, *route.answers])})"
        lines.append(unsettled[0].below.replace("<options>", options))
    return lines


def _failure(route: _Route) -> str:
    """The questions, and why the reading stops even so."""
    questions = list(dict.fromkeys(str(step.question) for step in route.steps))
    if str(route.end) in questions:
        return "\n".join(questions)
    if not questions:
        return str(route.end)
    return "\n".join([*questions, f"With {_spelled(route.answers)} it still fails: {route.end}"])


def _is_new(answer: Settings, answers: list[Settings]) -> bool:
    """An answer may overrule the caller, but not an earlier answer, which has then failed."""
    replaced = answer.keys() - LISTS
    return answer not in answers and not replaced & _merged(answers).keys()


def _merged(answers: list[Settings]) -> Settings:
    """Later answers add to the lists, and replace the other settings."""
    merged: Settings = {}
    for answer in answers:
        for name, value in answer.items():
            merged[name] = (*merged.get(name, ()), *value) if name in LISTS else value
    return merged


def _spelled(answers: list[Settings]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in _merged(answers).items())
