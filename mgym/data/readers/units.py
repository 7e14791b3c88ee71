"""Units as files spell them, and their size in mgym's own."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal[
    "price", "power", "energy", "irradiance", "irradiation", "temperature", "share", "carbon"
]


class Unit(NamedTuple):
    name: str
    kind: Kind
    factor: float
    """To kW, kWh, kW/m², kWh/m², kelvin, or money or kg per kWh."""
    offset: float = 0.0
    currency: str | None = None
    """Its code, or a sign that several currencies share. None for cents of any."""

    @property
    def is_in_cents(self) -> bool:
        return self.kind == "price" and self.factor in (0.01 / 1.0, 0.01 / 1e3)

    @property
    def accumulates(self) -> bool:
        """Its values are amounts per interval, not rates."""
        return self.kind in ("energy", "irradiation")


_PREFIXES = {"": 1e-3, "k": 1.0, "M": 1e3, "G": 1e6}
_PLAIN = [
    *(Unit(f"{prefix}W", "power", size) for prefix, size in _PREFIXES.items()),
    *(Unit(f"{prefix}Wh", "energy", size) for prefix, size in _PREFIXES.items()),
    *(Unit(f"{prefix}W/m2", "irradiance", _PREFIXES[prefix]) for prefix in ("", "k")),
    *(Unit(f"{prefix}Wh/m2", "irradiation", _PREFIXES[prefix]) for prefix in ("", "k")),
    Unit("J", "energy", 1 / 3.6e6),
    Unit("J/m2", "irradiation", 1 / 3.6e6),
    Unit("MJ/m2", "irradiation", 1 / 3.6),
    Unit("MJ/m2/h", "irradiance", 1 / 3.6),
    Unit("degC", "temperature", 1.0),
    Unit("degF", "temperature", 5 / 9, -32 * 5 / 9),
    Unit("K", "temperature", 1.0, -273.15),
    Unit("p.u.", "share", 1.0),
    Unit("%", "share", 0.01),
]
_BY_SPELLING = {unit.name.lower().replace(".", ""): unit for unit in _PLAIN}
_RESPELLINGS = (
    (r" per ", "/"),
    (r"[\s^*.·-]", ""),
    (r"^kilo", "k"),
    (r"^mega", "m"),
    (r"watts?", "w"),
    (r"hours?|hr", "h"),
    (r"^(?:°|º|o|deg(?:rees?)?_?)?(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)$", r"deg\1\2"),
    (r"^kelvin$", "k"),
    (r"(?<=w)m2$", "/m2"),
    (r"(?<=wh)/(?:interval|(?:15|30|5)min)$|(?<=/m2)/day$", ""),
    (r"(?<=w)h/h$", ""),
    (r"^mj/h$", "mj/m2/h"),
    (r"^kw/kwp$", "pu"),
)
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "us$": "USD", "a$": "AUD", "$": "$", "kr": "kr"}
_SIGNS |= {"₩": "KRW", "원": "KRW", "¥": "¥", "元": "CNY", "円": "JPY", "zł": "PLN", "₹": "INR"}
_CENT = r"c|cts?|cents?|¢|c[eé]ntim[eo]s?|centesimi|centavos?"
_COINS = {"snt": "EUR", "p|pence|gbx": "GBP", "[öøo]re": "kr", "rp|rappen": "CHF", "gr": "PLN"}
_COINS |= {"usc|us¢|uscents?": "USD", "zac": "ZAR", "auc": "AUD", "nzc": "NZD", "paise": "INR"}
"""Hundredths that name their currency."""
_SHARED_SIGNS = {"$": r"..D|MXN|CLP|COP|ARS", "kr": "SEK|NOK|DKK|ISK", "¥": "JPY|CNY|RMB"}
_KG_IN = {"g": 1e-3, "kg": 1.0, "t": 1e3, "lb": 0.45359237}
_CARBON = r"(k?g|t|lb)(?:s|onnes?)?[_ ]?(?:co2[_ -]?(?:eq?)?)?"
_CODES = "usd|eur|gbp|aud|cad|nzd|chf|sek|nok|dkk|pln|czk|huf|ron|jpy|cny|krw|inr|brl|zar|sgd"
_CURRENCY = "|".join([_CODES, *map(re.escape, _SIGNS)])
_MONEY = (
    rf"(?<![^\W_])(?:{_CENT})(?:{_CODES}|euro)|(?:{_CODES}|euro)(?:{_CENT})?"
    r"|(?<![a-z])(?:ct|cents?|pence)"
)
"""In a name such as `price_ceur_kwh`."""
_APART = (
    r"(?i:(?<![\d.,] )(?<![^\W_])(?:(?:euro)?cents?|c[eé]ntim[eo]s|pence|[öø]re)(?![^\W_])|¢)"
    r"|Cent[A-Z]"
    rf"|(?<![^\W_])(?<!-)(?<!zone.)(?:c|cts?|cént)[_ .(]*(?i:{_CODES}|[€$])"
)
"""Cents in a name that gives the currency elsewhere, as in `Price in cents (EUR/kWh)`."""


def unit_named(text: str) -> Unit | None:
    """The unit that `text` spells, with nothing else in it."""
    spelt = unicodedata.normalize("NFKC", text).replace("GBp", "GBX").lower().strip().strip("[]()")
    for pattern, replacement in _RESPELLINGS:
        spelt = re.sub(pattern, replacement, spelt)
    money, _, per = spelt.partition("/")
    if per not in ("kwh", "mwh"):
        return _BY_SPELLING.get(spelt)
    energy = _BY_SPELLING[per]
    if mass := re.fullmatch(_CARBON, money):
        return Unit(f"{mass[1]}/{energy.name}", "carbon", _KG_IN[mass[1]] / energy.factor)
    return _price_unit(money.replace("_", ""), energy)


def _price_unit(money: str, energy: Unit) -> Unit | None:
    """Cents may stand alone, or on either side of their currency: `ct`, `c€`, `EUR cent`."""
    for coin, owner in (*_COINS.items(), (_CENT, None)):
        if re.fullmatch(coin, money):
            return Unit(f"{money}/{energy.name}", "price", 0.01 / energy.factor, 0, owner)
        if found := re.fullmatch(rf"(?:{coin})(?:d')?({_CURRENCY})|({_CURRENCY})(?:{coin})", money):
            code = _SIGNS.get(sign := found[1] or found[2], sign.upper())
            return Unit(f"c{code}/{energy.name}", "price", 0.01 / energy.factor, 0, code)
    if currency := _SIGNS.get(money, money.upper() if re.fullmatch("[a-z]{3}", money) else None):
        return Unit(f"{currency}/{energy.name}", "price", 1 / energy.factor, 0, currency)
    return None


def unit_within(text: str) -> Unit | None:
    """The unit in a column's name or a note: in brackets, after `in`, or at the end."""
    brackets = re.findall(r"[(\[]([^()\[\]]+)[)\]]", text)
    after_in = re.findall(r"\bin\s+(\S{2,})", text, re.IGNORECASE)
    prices = re.findall(rf"({_MONEY})[_ /]*(?:per)?[_ ]*([km]wh)", text, re.IGNORECASE)
    # A lone letter after a space is more often a phase or a zone than a unit.
    ends = re.findall(r"(?:^|[\s,:])(\S\S+)$", text) + re.findall(r"[_.]([^_.\s]+)$", text)
    ends += ["/".join(each) for each in re.findall(r"_(k?wh?)_(?:per_)?(m2)$", text.lower())]
    plain = unicodedata.normalize("NFKC", text).lower()
    ends += ["/".join(each) for each in re.findall(rf"\b{_CARBON}[_ /]+(?:per.)?([km]wh)", plain)]
    candidates = [*reversed(brackets), *after_in, *("/".join(each) for each in prices), *ends]
    found = next(filter(None, map(unit_named, candidates)), None)
    if found and found.kind == "price" and not found.is_in_cents and re.search(_APART, text):
        return _price_unit("c" + str(found.currency).lower(), _BY_SPELLING[found.name[-3:].lower()])
    is_priced = re.search(r"price|preis|cost|tariff|\bper\b|_per_", text, re.IGNORECASE)
    return None if found and found.kind == "energy" and is_priced else found


def is_in(unit: Unit, currency: str) -> bool:
    if unit.currency is None or unit.currency == _SIGNS.get(currency.lower(), currency.upper()):
        return True
    return bool(re.fullmatch(_SHARED_SIGNS.get(unit.currency, ""), currency.upper()))
