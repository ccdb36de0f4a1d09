"""Hedging plans, and the one line of text in which a user writes one: a strategy, its instruments and its options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from desk.errors import InputError
from desk.market.checks import label, one_of
from desk.text import plain, quoted

STRATEGIES = ("strip", "stack", "packs", "bundle", "best", "gamma", "bonds", "sectors", "ladder", "buckets")
IN_FUTURES = STRATEGIES[:5]
LADDER = "ladder"  # the strategy that trades every row of the ladder that can be traded
BUCKETS = "buckets"  # the strategy that flattens the ladder's buckets
OPEN, SWAPS, FUTURES = "open", "swaps", "futures"
DEPOSITS = (OPEN, "front", "serial")
_OPTIONS = ("deposit", "beyond", "band", "bid-offer")
_BETWEEN = re.compile(rf",|\s(?=(?:{'|'.join(_OPTIONS)}) *=)", re.IGNORECASE)


@dataclass(frozen=True)
class Plan:
    """A hedging strategy with its options."""

    strategy: str = "strip"
    using: tuple[str, ...] = ()  # the instruments, as words that each strategy reads in its own way
    by_sector: Mapping[str, str] = field(default_factory=dict)  # for `sectors`: each sector's instrument
    deposit: str = OPEN  # where the deposits' risk is hedged: open (nowhere), front, serial, or a contract
    beyond: str = OPEN  # whether the risk beyond the last future is left open or hedged with swaps
    band: int = 0  # the no-trade band: a trade of this many contracts or fewer is not done
    bid_offer: float = 0.5  # the bid-offer spread in bp of rate, of which each trade pays half

    @property
    def without_band(self) -> "Plan":
        return replace(self, band=0)

    def __str__(self) -> str:
        parts = [" ".join([self.strategy, *self.using]), *(f"{name}={each}" for name, each in self.by_sector.items())]
        for name in _OPTIONS:
            if (value := getattr(self, name.replace("-", "_"))) != getattr(Plan, name.replace("-", "_")):
                parts.append(f"{name}={plain(value) if isinstance(value, float) else value}")
        return ", ".join(parts)


def with_options(text: str, options: str) -> str:
    """Return the plan's text, followed by each of `options` that it does not already set."""
    plan_of(options)
    own = {part.partition("=")[0].strip().lower() for part in _BETWEEN.split(text)}
    parts = (part.strip() for part in _BETWEEN.split(options))
    return ", ".join([text, *(part for part in parts if part and part.partition("=")[0].strip().lower() not in own)])


def plan_of(text: str) -> Plan:
    """Parse a plan such as "stack EDZ04 EDZ05, deposit=front, band=2"."""
    first, *parts = (each.strip() for each in _BETWEEN.split(label(text, "hedge")))
    if "=" in first and first.partition("=")[0].strip().lower() in _OPTIONS:
        first, parts = "", [first, *parts]
    name, _, rest = first.partition(" ")
    plan = Plan(one_of({"bundles": "bundle", "pack": "packs"}.get(name.lower(), name or "strip"), STRATEGIES, "hedge"))
    for part in filter(None, (rest.strip(), *parts)):
        key, equals, value = (each.strip() for each in part.partition("="))
        if not equals:
            plan = replace(plan, using=(*plan.using, *part.split()))
        elif key.lower() in _OPTIONS:
            plan = _with_option(plan, key.lower(), value)
        elif plan.strategy == "sectors" and value:
            plan = replace(plan, by_sector={**plan.by_sector, key: value})
        else:
            raise InputError(f"{quoted(key)} is not one of {', '.join(_OPTIONS)}", "hedge")
    if plan.using and plan.strategy in ("strip", "packs", LADDER):
        raise InputError(f"{plan.strategy} takes no {quoted(plan.using[0])}; a stack or best takes contracts", "hedge")
    return plan


def _with_option(plan: Plan, name: str, value: str) -> Plan:
    if name == "deposit":
        return replace(plan, deposit=value.lower() if value.isalpha() else value.upper())
    if name == "beyond":
        return replace(plan, beyond=one_of(value, (OPEN, SWAPS), "beyond"))
    if name == "band" and re.fullmatch("[0-9]{1,7}", value):
        return replace(plan, band=int(value))
    if name == "bid-offer" and re.fullmatch(r"([0-9]{0,3}\.[0-9]+|[0-9]{1,3}) ?(bp)?", value):
        return replace(plan, bid_offer=float(value.removesuffix("bp")))
    unit = "a whole number of contracts" if name == "band" else "a width in basis points"
    raise InputError(f"{name} {quoted(value)} is not {unit}", name)
