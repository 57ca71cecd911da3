"""Put all the open questions in one message, with only such answers as were tried and work."""

from collections.abc import Callable
from typing import NamedTuple

from ._settings import LISTS
from ._table import Objection, Question, Settings

End = Question | str  # what stopped a reading, or the summary of its claims
Attempt = Callable[[Settings], End]
_OFFER = "Only if each first answer is true of your file, paste this line"
_NO_OFFER = "The line below is NO REMEDY. Unless the alarm is false, it gives a wrong result"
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

    @property
    def failure(self) -> str:
        texts = [str(step.question) for step in self.steps] + [str(self.end)]
        return " ".join(dict.fromkeys(texts))


def ask_once(attempt: Attempt, given: Settings) -> str:
    """Write the message. `attempt` reads the file, and gives its first question or its result."""
    route = _settle(attempt, given, answers=[])
    if not route.works:  # the file itself must change
        return route.failure
    lines = [_question_and_answers(attempt, given, route, step) for step in route.steps]
    if len(lines) > 1:
        numbered = [f"{number}. {line}" for number, line in enumerate(lines, start=1)]
        lines = [f"{len(lines)} questions are open.", *numbered]
    options = f"dict({_spelled([given, *route.answers])})"
    questions = [step.question for step in route.steps]
    lines += [asked.below.replace("<options>", options) for asked in questions if asked.below]
    objected = any(isinstance(asked, Objection) for asked in questions)
    offer = _NO_OFFER if objected else _OFFER
    return "\n".join([*lines, f"{offer} ({route.end}):", f"read_options = {options}"])


def _question_and_answers(attempt: Attempt, given: Settings, route: _Route, step: _Step) -> str:
    is_objection = isinstance(step.question, Objection)
    lead = "Only if this alarm is false, answer" if is_objection else "Answer"
    offers = [f"{step.question} {lead} {_spelled([step.answer])}"]
    faults = []
    settled = [other.answer for other in route.steps if other is not step]
    for answer in step.question.answers:
        if answer is step.answer:
            continue
        branch = _settle(attempt, given, answers=[*settled, answer])
        if branch.works:
            offer = _spelled([answer, *branch.answers])
            offers.append(offer if branch.end == route.end else f"{offer} ({branch.end})")
        elif answer.keys() & _SELECTIONS:
            selected = next(iter(answer.values()))
            faults.append(f"(An answer with {selected!r} fails. {branch.failure})")
    return " ".join(["; or ".join(offers) + ".", *dict.fromkeys(faults)])


def _settle(attempt: Attempt, given: Settings, answers: list[Settings]) -> _Route:
    """Give each further question its first answer that ends in a result, if it has one."""
    asked = attempt(_merged([given, *answers]))
    if isinstance(asked, str):
        return _Route([], asked)
    dead_ends = []
    for answer in asked.answers:
        if not _is_new(answer, answers):
            continue
        rest = _settle(attempt, given, answers=[*answers, answer])
        route = _Route([_Step(asked, answer), *rest.steps], rest.end)
        if route.works:
            return route
        dead_ends.append(route)
    return dead_ends[0] if dead_ends else _Route([], asked)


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
