"""Seeded files of the kinds that invite a wrong line of settings, with their true claims."""

import csv
import random
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple


class Headers(NamedTuple):
    id: str
    day: str
    reported: str
    year: str
    amount: str
    paid: str
    claimed: str
    valued: str


HEADERS = [
    Headers(*line.split("|"))
    for line in """\
Claim No|Date of Loss|Date Reported|Year|Incurred|Paid|Amount Claimed|Valuation Date
claim_id|accident_date|notified_on|accident_year|loss|payment|claimed_amount|eval_date
CLAIM #|DOL|RPT_DT|AY|TOTAL INCURRED|TOTAL PAID|TOTAL REQUESTED|AS OF
ClaimRef|OccurDate|ReceivedDate|LossYear|ClaimCost|AmountPaid|AmountBilled|SnapshotDate
File No|Incident|Incident Reported|Year|Amount|Settled|Claimed Amount|Updated
Ref|Date|Opened|Yr|Cost|Paid Amount|Demanded|As at
Schadennummer|Schadendatum|Meldedatum|Schadenjahr|Schadenaufwand|Zahlung|Geforderter Betrag|Stichtag
Dossier|Date de survenance|Date de déclaration|Année|Coût|Montant payé|Montant réclamé|Arrêté
Skadenr|Skadedato|Anmeldt|Skadeår|Beløb|Udbetaling|Krævet beløb|Opgjort
赔案号|出险日期|报案日期|年度|赔款金额|已付赔款|索赔金额|评估日期
Siniestro|Fecha_Ocurrencia|Fecha_Aviso|Ejercicio|Importe|Monto_Pagado|Monto_Reclamado|Corte
Szkoda|Data_szkody|Data_zgloszenia|Rok|Kwota|Kwota_wyplaty|Kwota_roszczenia|Stan""".splitlines()
]


@dataclass
class Case:
    """Rows as dictionaries, and the true claims: None if no reading gives them."""

    rows: list
    amounts: list | None
    dates: list | None = None


def losses(r):
    start = date(r.randrange(2000, 2012), 1, 1)
    days = sorted(start + timedelta(r.randrange(2500)) for _ in range(r.choice([14, 40, 260])))
    return days, [10 * round(r.lognormvariate(6, 1.2) + 5) for _ in days]


def later(r, day):
    return day + timedelta(r.randrange(1, 700))


def plain_rows(h, days, amounts):
    return [
        {h.id: f"K{1000 + k}", h.day: day, h.amount: amount}
        for k, (day, amount) in enumerate(zip(days, amounts, strict=True))
    ]


def clean(r, h):
    days, amounts = losses(r)
    rows = plain_rows(h, days, amounts)
    for row in rows:
        row["Policy No"] = f"P{r.randrange(50)}"
        row["Cause"] = r.choice(["Fire", "Storm", "Water"])
        row["Loss ratio"] = round(row[h.amount] / 7000, 3)
    return Case(rows, amounts, days)


def unlabelled_totals(r, h):
    days, amounts = losses(r)
    claims = plain_rows(h, days, amounts)
    size = r.choice([3, 5, 9])
    above = r.random() < 0.25
    rows = []
    for start in range(0, len(claims), size):
        total = {h.amount: sum(amounts[start : start + size])}
        section = claims[start : start + size]
        rows += [total, *section] if above else [*section, total]
    if r.random() < 0.5:
        rows.append({h.amount: sum(amounts)})
    return Case(rows, amounts, days)


def valuations(r, h):
    days, amounts = losses(r)
    shares = r.choice([(0.6, 0.9, 1), (0.5, 1), (1.2, 1.1, 1), (0.5, 1, 1, 1)])
    rows = []
    for k, claim in enumerate(plain_rows(h, days, amounts)):
        parts = (0.7, 0.3) if k % 5 == 2 else (1,)
        for year, share in enumerate(shares, 2020):
            valued = claim | {h.valued: date(year, 12, 31)}
            rows += [valued | {h.amount: round(amounts[k] * share * part, 2)} for part in parts]
    return Case(rows[:: r.choice([1, -1])], amounts, days)


def increments(r, h):
    """Payments by valuation date, which look like valuations but must be added."""
    days, amounts = losses(r)
    shares = r.choice([(0.6, 0.3, 0.1), (0.5, 0.5), (0.2, 0.5, 0.3), (0.1, 0.3, 0.6)])
    paid = h.paid.removeprefix("TOTAL ")  # a total paid as of some date is no increment
    rows = [
        {h.id: f"K{k}", h.day: day, h.valued: date(year, 12, 31), paid: round(size * share, 2)}
        for k, (day, size) in enumerate(zip(days, amounts, strict=True))
        for year, share in enumerate(shares, 2020)
    ]
    return Case(rows, amounts, days)


def placeholder(r, h):
    days, amounts = losses(r)
    rows = plain_rows(h, days, amounts)
    filler = r.choice(["0", "1", "99999", "TBC", "n/a", "NEW"])
    for row in rows[3 :: r.choice([3, 7])]:
        row[h.id] = filler
    for k in range(r.choice([0, 2, 3])):
        rows.append(rows[k] | {h.amount: 70})
        amounts[k] += 70
    return Case(rows, amounts, days)


def numbered_within_years(r, h):
    days, amounts = losses(r)
    rows = plain_rows(h, days, amounts)
    for k, row in enumerate(rows):
        row[h.id] = 1 + sum(day.year == days[k].year for day in days[:k])
    return Case(rows, amounts, days)


def ratio(r, h):
    amounts = [size * r.choice([0, 0, 0, 1]) for size in losses(r)[1]]
    name = r.choice(["Loss Ratio", "LR", "S/P", "Quote", "burn"])
    rows = [
        {"Policy": f"P{k}", h.amount: size, name: round(size / r.randrange(900, 3000), 4)}
        for k, size in enumerate(amounts)
    ]
    return Case(rows, amounts)


def missing_dates(r, h):
    days, amounts = losses(r)
    rows = plain_rows(h, days, amounts)
    beside = r.choice([h.year, h.year, "Policy year", h.reported])
    for row, day in zip(rows, days, strict=True):
        others = {"Policy year": day.year - r.randrange(2), h.reported: later(r, day)}
        row[beside] = others.get(beside, day.year)
    for row in r.sample(rows, r.choice([1, 4])):
        row[h.day] = r.choice(["", "unknown"])
    return Case(rows, amounts, days)


def fiscal_years(r, h):
    days, amounts = losses(r)
    name = r.choice(["Fiscal Year", "FY", "Financial year", h.year, "Geschäftsjahr"])
    form = r.choice(["FY{0}/{3:02}", "{0}-{3:02}", "{0}/{1}", "FY{0}", "FY {2:02}-{3:02}"])
    rows = [
        {name: form.format(day.year, day.year + 1, day.year % 100, day.year % 100 + 1)}
        | {h.amount: size}
        for day, size in zip(days, amounts, strict=True)
    ]
    return Case(rows, amounts, days)


def day_month_year(r, h):
    days, amounts = losses(r)
    names = r.choice(["Day|Month|Year", "loss_day|loss_month|loss_year", "Tag|Monat|Jahr"])
    rows = []
    for day, size in zip(days, amounts, strict=True):
        row = dict(zip(names.split("|"), (day.day, day.month, day.year), strict=True))
        rows.append(row | {h.amount: size})
    if r.random() < 0.5:
        rows = [{"policy_year": r.randrange(1990, 2000)} | row for row in rows]
    return Case(rows, amounts, days)


def reported_first(r, h):
    days, amounts = losses(r)
    rows = [{h.reported: later(r, row[h.day])} | row for row in plain_rows(h, days, amounts)]
    return Case(rows, amounts, days)


def claimed_and_paid(r, h):
    days, amounts = losses(r)
    rows = [
        {h.day: day, h.claimed: round(size * r.uniform(1, 2)), h.paid: size}
        for day, size in zip(days, amounts, strict=True)
    ]
    return Case(rows, amounts, days)


def fraction(r, h):
    days, amounts = losses(r)
    name = r.choice(["f1", "share", "damage ratio", "PML%", "x"])
    rows = [
        {h.year: day.year, h.amount: size, name: round(r.random() / 30, 5)}
        for day, size in zip(days, amounts, strict=True)
    ]
    return Case(rows, amounts, days)


def period_totals(r, h):
    beat = r.choice([1, 3, 7, 10, 14])
    classes = r.choice([["all"], ["Fire", "Motor"]])
    rows = [
        {h.day: date(2015, 1, 5) + timedelta(beat * k), "Line": line, h.amount: r.randrange(9**6)}
        for k in range(r.choice([30, 200]))
        for line in classes
    ]
    return Case(rows, None)


def wide(r, h):
    days, amounts = losses(r)
    rows = plain_rows(h, days, amounts)
    for row, size in zip(rows, amounts, strict=True):
        row[h.paid] = round(size * r.random())
        row["Reserve"] = size - row[h.paid]
        row["magnitude"] = r.randrange(35, 70)
        row["censusGeoid"] = r.randrange(10**10, 2 * 10**10)
        row["latitude"] = round(r.uniform(30, 45), 3)
        row["totalInsuranceCoverage"] = 1000 * r.randrange(50, 900)
        row["propertyValue"] = 1000 * r.randrange(50, 900)
        for head in ("Legal", "Medical", "Expense", "Indemnity"):
            row[f"{head} Paid"] = round(row[h.paid] * r.random() / 4)
    return Case(rows, amounts, days)


FAMILIES = [
    clean,
    unlabelled_totals,
    valuations,
    increments,
    placeholder,
    numbered_within_years,
    ratio,
    missing_dates,
    fiscal_years,
    day_month_year,
    reported_first,
    claimed_and_paid,
    fraction,
    period_totals,
    wide,
]


def write(family, seed, path):
    """Write one file, with its columns in any order, and return its case."""
    r = random.Random(f"{family.__name__} {seed}")
    case = family(r, HEADERS[seed % len(HEADERS)])
    columns = list(max(case.rows, key=len))
    if r.random() < 0.5:
        r.shuffle(columns)
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns, delimiter=r.choice(",;\t"))
        writer.writeheader()
        writer.writerows(case.rows)
    return case


def is_right(case, claims):
    """Whether these are the true amounts, each in its true year."""
    if case.amounts is None or (case.dates and claims.dates is None):
        return False
    if not case.dates:
        return claims.amounts.tolist() == case.amounts
    years = [day.year for day in claims.dates.tolist()]
    found = zip(claims.amounts.round(2).tolist(), years, strict=True)
    true = zip(case.amounts, (day.year for day in case.dates), strict=True)
    return sorted(found) == sorted(true)
