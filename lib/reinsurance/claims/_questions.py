"""Put all the open questions in one message, with only such answers as were tried and work."""

from collections.abc import Callable

from ._table import Objection, Question, Settings

Step = tuple[Question, Settings]  # a question and its answer
End = Question | str  # what stopped a reading, or the summary of its claims
Attempt = Callable[[Settings], End]
_LISTS = ("skip", "ignore")  # answers add to these, and replace the other settings
_LEADS = {Question: "Answer", Objection: "Only if this alarm is false, answer"}
_OFFER = "Only if each first answer is true of your file, paste this line"
_NO_OFFER = "The line below is NO REMEDY. Unless the alarm is false, it gives a wrong result"


def ask_once(attempt: Attempt, given: Settings) -> str:
    """Write the message. `attempt` reads the file, and gives its first question or its result."""
    steps, result = _settle(attempt, given, [])
    if not isinstance(result, str):  # the file itself must change
        return _dead_end(steps, result)
    lines = [f"{len(steps)} questions are open."] if len(steps) > 1 else []
    for number, (question, chosen) in enumerate(steps, start=1):
        others = [answer for asked, answer in steps if asked is not question]
        line, faults = f"{question} {_LEADS[type(question)]} {_spelled([chosen])}", ""
        for answer in (answer for answer in question.answers if answer is not chosen):
            more, end = _settle(attempt, given, [*others, answer])
            if isinstance(end, str):
                line += f"; or {_spelled([answer, *(added for _, added in more)])}"
                line += "" if end == result else f" ({end})"
            elif answer.keys() & {"column", "date_column", "sheet", "claim_id"}:
                fault = f" (An answer with {[*answer.values()][0]!r} fails. {_dead_end(more, end)})"
                faults += "" if fault in faults else fault
        lines.append(f"{number}. {line}.{faults}" if others else f"{line}.{faults}")
    options = f"dict({_spelled([given, *(answer for _, answer in steps)])})"
    lines += [asked.below.replace("<options>", options) for asked, _ in steps if asked.below]
    offer = _NO_OFFER if any(isinstance(asked, Objection) for asked, _ in steps) else _OFFER
    return "\n".join([*lines, f"{offer} ({result}):", f"read_options = {options}"])


def _settle(attempt: Attempt, given: Settings, answers: list[Settings]) -> tuple[list[Step], End]:
    """Give each further question its first answer that ends in a result, if it has one."""
    asked = attempt(_merged([given, *answers]))
    if isinstance(asked, str):
        return [], asked
    dead_ends = []
    for answer in (answer for answer in asked.answers if _is_new(answer, answers)):
        steps, end = _settle(attempt, given, [*answers, answer])
        if isinstance(end, str):
            return [(asked, answer), *steps], end
        dead_ends.append(([(asked, answer), *steps], end))
    return dead_ends[0] if dead_ends else ([], asked)


def _dead_end(steps: list[Step], end: Question) -> str:
    return " ".join(dict.fromkeys([*(str(question) for question, _ in steps), str(end)]))


def _is_new(answer: Settings, answers: list[Settings]) -> bool:
    """An answer may overrule the caller, but not an earlier answer, which has then failed."""
    return answer not in answers and not (answer.keys() - _LISTS) & _merged(answers).keys()


def _merged(answers: list[Settings]) -> Settings:
    merged: Settings = {}
    for answer in answers:
        for name, value in answer.items():
            merged[name] = (*merged.get(name, ()), *value) if name in _LISTS else value
    return merged


def _spelled(answers: list[Settings]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in _merged(answers).items())
