"""The words of a message that change no term of the deal. A word that could change one must never be listed here."""

from desk.workflows.entry.grammar.rules import Part, Role, Rule

CLOCK = r"\[?[0-2]?[0-9]:[0-5][0-9](?::[0-5][0-9])?(?: ?[ap]m)?\]?"
_CHAT = Part(Role.CHAT)
_ASKING = (
    "where where's wheres what what's whats how how's hows can could would will do does are is it please pls plz "
    "pse thanks thx tks cheers asap now current currently quick quickly kindly hi hey yo hello gm morning afternoon "
    "mate guys team sir ok okay yes and also just me us my our your ur the an some any about approx around roughly "
    "get got have see seeing show showing give make making check refresh update run send tell know let let's lets "
    "there here think again when chance possible competitive urgent urgently fyi sorry still really actually "
    "gimme whr wher wats hw buddy bud bro man dude pal folks ya thnx thanx tia "
)
_PRICES = (
    "px price prices priced pricing quote quotes quoted level levels lvl lvls market markets mkt rfq rfm indic "
    "indication indicative indicatively ind firm live tradeable tradable ballpark trading marked"
)
_DEALING = "done deal dealt trade traded ticket book booked agreed confirm confirmed order new list"
_PLAIN = "irs swaps swp vanilla plain outright bullet std standard regular usd dollar dollars $ rate rates coupon cpn"
_HOUSE = "(?:lch|cme)"
_UNITS = "size amount notional ntl notl nominal face tenor term tail risk worth"


def _any_of(words: str) -> str:
    return "|".join(words.replace("$", r"\$").split())


RULES = (
    Rule(rf"^{CLOCK}", "the time of the message", _CHAT, before_names=True),
    Rule(
        r"(?:2|two)[- ]?(?:way|sided)|2w(?= (?:px|price|pls|in|on|mkt))|both (?:ways|sides)|either way"
        r"|bid(?:[-/]| | and | & )(?:offer|ask)|b/o|pay(?:/| or )rec(?:eive)?|rec(?:eive)?(?:/| or )pay",
        "a request for a two-way price",
        _CHAT,
    ),
    Rule(
        r"(?:where|how) r(?: u)?|r u|wru|thank you|good (?:morning|afternoon)|right now|[-,:?!.]+",
        "chat, which changes no term",
        _CHAT,
    ),
    Rule(r"(?<=pls )ty$|(?<=please )ty$", "chat, which changes no term", _CHAT),  # elsewhere TY is a future
    # Before a day count, a is the annual frequency.
    Rule(r"a(?= (?!act|a/?3|30e?/)\S)", "chat, which changes no term", _CHAT),
    Rule(
        r"(?:indic|indication|indicative|info) only|(?:quick|another) one|(?:any|an) axe|(?:in|non|not in)[- ]comp"
        r"(?:etition)?(?! sofr)|no (?:delta(?: exchange)?|hedge|rush)|new[- ]issue|(?:pre-?)?issuance(?: hedge)?",
        "chat, which changes no term",
        _CHAT,
    ),
    Rule(
        r"(?<=you )improve|on (?:the )?screens?|(?<=[0-9] )the figure|(?:work|working) an order|direction"
        r"|(?:(?<=[0-9][ym] )|(?<=years )|(?<=months )|(?<=year ))time",
        "chat, which changes no term",
        _CHAT,
    ),
    Rule(_any_of(f"{_ASKING} {_PRICES} {_DEALING}"), "chat, which changes no term", _CHAT),
    Rule(
        rf"interest[- ]rate|us dollars?|(?:ccy|currency) usd|fixed[-/](?:for-)?float(?:ing)?|{_any_of(_PLAIN)}",
        "the default",
        _CHAT,
    ),
    Rule(
        r"(?:(?:construction|term|bank|cre|floating[- ]rate) )?loan|hedg(?:e|es|ing)(?= .*\bloan\b)|(?<=loan )hedge",
        "the purpose of the swap, which changes no term",
        _CHAT,
    ),
    Rule(_any_of(_UNITS), "a label for the figure beside it", _CHAT),
    Rule(r"fix|fxd", "the fixed leg", "fixed"),
    Rule(r"v|vs\.|versus|against|agst", "a joining word", "vs"),
    Rule(r"facing|w/", "a joining word", "with"),
    Rule(
        rf"(?:{_HOUSE}[- ])?(?:cleared|clearing|clears?(?= (?:(?:at|on|via) )?{_HOUSE}))"
        rf"(?: (?:(?:at|on|via|through) |@ ?)?{_HOUSE})?|(?<!with )(?<!facing )(?<!vs )(?:via |@)?{_HOUSE}"
        r"|uncleared|bilateral|bilat|otc|(?:on|off)[- ]sef",
        "a clearing term, which a deal does not record",
        Part(Role.NO_TERM),
    ),
)
