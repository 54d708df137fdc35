"""What a heading suggests about its column. The data has the last word."""

import functools
import re
import unicodedata
from typing import Any

# How well a heading fits a role: 0 is the role's own name, and then come its other names.
HINTED = 100  # it only holds a telling word
_BARE = 101  # "assets" are interbank assets only if nothing fits better


def _with_suffixes(names: str) -> str:
    suffixes = ("", "_bank", "_id", "_bank_id", "_code", "_lei", "_name")
    return " ".join(name + suffix for suffix in suffixes for name in names.split())


# Where several columns name the banks equally well, the earliest here is used.
_NAME_ROLES = {
    "borrower": _with_suffixes("borrower debtor obligor borrowing"),
    "lender": _with_suffixes("lender creditor lending"),
    "source": _with_suffixes("source from src origin row"),
    "target": _with_suffixes("target to dst destination column"),
    "bank": "bank bank_id id bank_code code lei lei_code bank_name name institution "
    "institution_id institution_name entity node country label",
}
# For the other roles, only a column with the role's own name beats a rival.
_OTHER_ROLES = {
    "amount": "amount exposure weight value liability liabilities loan loans claim claims "
    "principal notional balance volume size loan_amount exposure_amount gross_exposure "
    "exposure_value outstanding estimated_amount",
    "capital": "capital equity cet1 cet1_capital tier1 tier1_capital own_funds buffer "
    "capital_buffer equity_capital total_capital total_equity net_worth",
    "default_probability": "default_probability probability_of_default pd p_default "
    "default_prob prob_default probability",
    "economic_value": "economic_value value weight weights",
    "hazard_rate": "hazard_rate hazard default_intensity",
    "scenario": "scenario scenario_name scenario_id case",
    "distress": "distress level",
    "asset_shock": "asset_shock asset_share",
    "loss": "loss losses amount",
    "price_shock": "price_shock price_fall price_drop",
    "asset": "asset asset_id asset_name asset_class security isin instrument market",
    "daily_volume": "daily_volume volume adv average_daily_volume daily_turnover",
    "volatility": "volatility daily_volatility sigma",
    "depth": "depth market_depth",
    "interbank_assets": "interbank_assets total_interbank_assets ib_assets lending "
    "interbank_lending claims due_from_banks",
    "interbank_liabilities": "interbank_liabilities total_interbank_liabilities ib_liabilities "
    "borrowing interbank_borrowing debts due_to_banks",
}
_BARE_NAMES = {
    "interbank_assets": "assets",
    "interbank_liabilities": "liabilities",
    "total_assets": "assets",
    "total_liabilities": "liabilities",
}

_BANKS = (
    r"(?!.*\bnon ?bank)(?=.*(inter ?ban|\bib\b|banks\b|institut|\bmfis?\b|banken|banques|"
    r"banche|bancos|de credit))"
)
_OWNED = r"asset|claim|lend|loan|advance|due from|exposure|receiv|forderung|creance|acti[fv]|attiv"
_OWED = r"liab|borrow|deposits? (from|by|of)|due to|owed|debt|payab|verbindl|dette|pass?i[fv]"
_OUTSIDE = r"(?=.*(\bext\b|external|outside|other|non ?(inter)?bank))"
_HINTS = {
    "borrower": r"borrow(?!\w* from)|(lend|lent|loan)\w* to\b|debtor|obligor|schuldner"
    r"|nehmer|emprunt|debiteur|deudor|prestatari"
    r"|debitor|devedor",
    "lender": r"lender|lending(?! to\b)|borrow\w* from|\bow[ei]\w* to\b|\bcreditor|glaubiger"
    r"|geber|preteur|creancier|acreedor|prestamista"
    r"|\bcredor",
    "source": r"\b(source|from|src|origin)",
    "target": r"\b(target|to\b|dst|dest)",
    "bank": r"ban[kcq]|institut|name|nom|\b(id|index|code|lei|bic|ticker)\b",
    "amount": r"amount|exposure|weight|value|\b(amt|ead|sum|total|loans?|claims?|debt)\b|notional"
    r"|balance|volum|outstanding|betrag|montant|import[eo]|monto|valor",
    "capital": r"^(?!.*(require|liabilit|return on|weighted)).*([ck]apital|equity|\bcet ?1|tier ?1"
    r"|own ?funds|eigenmittel|propres|patrimoni)",
    "default_probability": r"\bpd|default.*prob|prob.*default|ausfallw|prob.*defaut",
    "hazard_rate": r"hazard",
    "interbank_assets": rf"^(?!.*({_OWED})){_BANKS}.*({_OWNED})|^(credit )?institutions$",
    "interbank_liabilities": rf"^{_BANKS}.*({_OWED})",
    "external_assets": rf"^{_OUTSIDE}.*asset",
    "external_liabilities": rf"^{_OUTSIDE}.*liab",
    "total_assets": r"^(total ?assets|assets total|bilanzsumme)",
    "total_liabilities": r"^(total ?liabilities|liabilities total)(?!.*equity)",
    "period": r"^((report(ing)?|ref(erence)?|as ?of|time|obs|snapshot|fiscal) ?)*(period[eo]?|date"
    r"|quarter|qtr|year|month|week|day|time|t|datum|stichtag|jahr|quartal|fecha|as ?of)$",
    # The rest are not roles, but rule a column in or out.
    "event": r"matur|due|start|end|trade|settle|issu|expir|found|establish|fallig|echeance",
    "not_money": r"\b(id|no|nr|number|index|key|code|rate|interest|spread|maturity|tenor|term|days"
    r"|years?|date|count|share|rating|score|rank|mult|decimals|risk weight)\b|zins|taux|tas(a|so)"
    r"|laufzeit",
    "series": r"\b(units?|einheit|indicator|series|measure|variable)\b",
    "not_owed": r"collateral|limit|guarantee|haircut|fee",
    "side": r"^(side|verb|direction|(l )?position|sens|richtung)$",
    "one_side": r"^(buy|sell|bought|sold|assets?|liabilit\w+|claims?|lend\w*|lent"
    r"|borrow\w*|pay\w*|receiv\w*)$",
    "ratio": r"\bratios?\b|quote\b|coeffici|adequacy|\b(to|over) (total )?(assets|rwa)"
    r"|\b(pct|per ?cent)|%",
    "percent": r"\b(pct|per ?cent)|%",
    "basis_points": r"\bbps?\b|basis points",
    "unit": r"^(.* )?(units?|mult(iplier)?|scale|currency|ccy|einheit|wahrung|devise|moneda)$",
}
_OF_CAPITAL = (
    r"\b(total|common|core|book|bank|regulatory|shareholders?|stockholders?|s|and|reserves|tier ?1|"
    r"cet ?1|equity|own|funds|\w*[ck]apitale?|eigenmittel|hartes|fonds|capitaux|propres|"
    r"patrimonio|nett?o|amount|of|transitional|period|fully|loaded|\d{4})\b"
)
# A unit after a heading: "Amount (EUR m)", "capital_eur_bn", "PD %".
_UNIT = re.compile(
    r"\s*[(\[].*[)\]]$|([\s_,]+(in|eur|usd|gbp|chf|jpy|m|mn|mio|millions?|bn|billions?|k"
    r"|thousands?|pct|percent)|[\s_,]*[%€$£])+$"
)


def plain(heading: Any) -> str:
    """Return a heading in lower case and with single spaces, to compare it with another."""
    return " ".join(unicodedata.normalize("NFKC", str(heading)).casefold().split())


@functools.lru_cache(maxsize=10_000)
def words(text: str) -> str:
    """Return a text's words in lower case and without accents: "lenderID (€)" is "lender id €"."""
    apart = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:300]))
    bare = "".join(letter for letter in apart if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|[%€$£¥₹]", bare.casefold()))


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading)


_NAMES = {
    role: [_letters(name) for name in names.split()]
    for role, names in (_NAME_ROLES | _OTHER_ROLES).items()
}


@functools.lru_cache(maxsize=10_000)
def _keyword(heading: str) -> str:
    return _letters(_UNIT.sub("", plain(heading))) if len(heading) < 100 else ""


def suggests(heading: str, what: str) -> bool:
    """Return whether a heading holds a word that hints at `what`, which is a key of `_HINTS`."""
    return what in _HINTS and bool(re.search(_HINTS[what], words(heading)))


def heading_rank(heading: str, role: str) -> int | None:
    """Return how well a heading fits a role: 0 is best, and None is not at all."""
    keyword = _keyword(heading)
    if keyword == _letters(role):
        return 0
    if keyword in _NAMES.get(role, ()):
        return _NAMES[role].index(keyword) if role in _NAME_ROLES else 1
    if keyword == _BARE_NAMES.get(role):
        return _BARE
    return HINTED if suggests(heading, role) else None


def fits(heading: str, *roles: str) -> bool:
    """Return whether the heading could stand for any of these roles."""
    return any(heading_rank(heading, role) is not None for role in roles)


def is_name_for(heading: str, role: str) -> bool:
    """Return whether a heading, less any unit, is one of the usual names for the role."""
    keyword = _keyword(heading)
    return keyword in _NAMES.get(role, ()) or keyword == _BARE_NAMES.get(role)


def says_only_capital(heading: str) -> bool:
    """Return whether a heading names capital and nothing else.

    "Common equity tier 1" does, but not "Cost of equity" or "Tier 2 capital".
    """
    return not re.sub(_OF_CAPITAL, "", words(_UNIT.sub("", heading.lower()))).strip()


def is_only_for(heading: str, *roles: str) -> bool:
    """Return whether a heading, less any unit and year, is a usual name for one of the roles."""
    undated = re.sub(r"[\s_]*(19|20)\d\d\b", "", heading)
    return any(heading_rank(undated, role) not in (None, HINTED) for role in roles)


def is_bare(heading: str) -> bool:
    """Return whether a heading is just "assets" or "liabilities", which may be interbank or not."""
    return _keyword(heading) in _BARE_NAMES.values()


def could_be_money(heading: str) -> bool:
    """Return whether a heading could be that of money, and not of an id, a rate or a date."""
    ruled_out = ("not_money", "ratio", "unit", "period", "default_probability")
    return bool(heading) and not any(suggests(heading, what) for what in ruled_out)
