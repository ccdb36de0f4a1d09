"""Market jargon, which shorthand must never mistake for the name of a counterparty.

A word that `grammar` reads is listed too: it is tried as a name first if it is capitalised, and it may be typed outside
its phrase. The advice is for a word that could not be read.

The short names of banks and funds, such as GS, DB or CS, are left out on purpose.
"""

from typing import NamedTuple


class Meaning(NamedTuple):
    """What an unsupported word seems to mean, and the advice that its refusal gives."""

    what: str  # completes "it seems to be"
    advice: str  # a sentence that says how to get that deal


CURRENCY = Meaning("a currency", "Every deal here is paid in US dollars, and no other currency can be booked")
DOLLARS = Meaning("the currency", "Every deal here is in US dollars, so leave it out")
INDEX = Meaning(
    "a rate index that this book does not have", "Add the index first; a deal on sofr or ff would be a different one"
)
FED_FUNDS = Meaning("the Fed funds rate", "Write ff, or ff basis for a basis swap with its spread on Fed funds")
INDEX_SPELLING = Meaning(
    "a floating index", "Write sofr, ff, 1m term sofr or libor, or the index's full name, such as LIBOR-6M"
)
FLOATING = Meaning(
    "the floating leg",
    "The side is that of the fixed leg, so write rec if the desk pays floating, and pay if it receives floating",
)
INFLATION = Meaning("an inflation index or product", "Inflation deals cannot be priced here")
DATE = Meaning(
    "a month, an IMM code or a date",
    "Write a date as 16dec26, or a quarterly IMM date as Z6. For a serial month's third Wednesday write oct imm",
)
START = Meaning(
    "a start or an end date", "Write a date as 16dec26: beside a term it is the start, and alone it is the maturity"
)
MEETING = Meaning("a central bank's meeting", "Only the Fed's are known; write its month, as in sep fomc")
TERM = Meaning("a term", "Write it with its number, as in 10y or 18 months")
SIZE = Meaning("a size or its unit", "Write it with its number, as in 100m, 1bn or 50k dv01")
FREQUENCY = Meaning(
    "a payment frequency",
    "A leg pays monthly, quarterly, semi or annual, and s/q gives the fixed leg's and then the floating leg's",
)
LEG = Meaning(
    "a leg's frequency and day count",
    "Write sb for a semi-annual 30/360 fixed leg, am for an annual ACT/360 one, or both words, as in semi act/360",
)
DAY_COUNT = Meaning(
    "a day count", "Write 30/360, 30E/360, act/360, act/365 or act/act, or fixed_day_count= and its name"
)
ZERO_COUPON = Meaning("a zero-coupon swap", "Write zc")
SCHEDULE = Meaning(
    "a rule for the schedule's dates", "Write it as stub=, roll=, business_day=, calendar= or payment_lag= and a value"
)
NOTIONAL = Meaning(
    "a notional that changes",
    "Write amort or mortgage, with any longer term, as in 10y amort 25y, or its steps, as in notional_steps=1y:80m",
)
FIXING = Meaning(
    "a rule for the floating rate", "Write it as compounding=, lookback=, lockout= or first_fixing= and a value"
)
LEVEL = Meaning(
    "a level or a spread",
    "Write the fixed rate, as in 4.25, mid-0.25 or T+45, or a spread with its index, as in sofr+25",
)
PAYMENT = Meaning(
    "a payment",
    "Write its dollars, as in upfront=250k if the desk receives it and upfront=-250k if the desk pays, or for an "
    "option premium=250k or premium=170bp",
)
MAC = Meaning("a market-agreed-coupon swap", "Write mac, as in pay 100m Z6 10y mac")
OPTION = Meaning(
    "an option's term or strategy",
    "Write it as in buy 100m 1y10y payer 4.5, 1y10y strangle 100 wide or 5y cap 4.5, or join its options with vs",
)
STRIKE = Meaning(
    "a futures option's strike, with c for a call or p for a put",
    "Write the word and the strike as a price: 9650c is call 96.50, as in sell 200 SR3H27 call 96.50",
)
PACKAGE = Meaning(
    "a package of several deals",
    "Write it as in pay 50k 2s10s or pay 100m 10y spreadover, or join its legs with semicolons",
)
FUTURE = Meaning(
    "a futures contract or a strip of them",
    "Write a contract such as SR3H27, FFV6 or TYZ6, or a pack such as reds. Foreign futures cannot be booked",
)
SECURITY = Meaning("a security", "Write a benchmark as 10y note, or any other as in buy 10m bond 4.5 2036-05-15 @99-07")
PRODUCT = Meaning("a product that shorthand does not have", "Help > Shorthand lists those that it has")
PLAIN = Meaning("a word for an ordinary swap", "That is the default, so leave it out")
CLEARING = Meaning(
    "a clearing house, a venue or a collateral term",
    "A deal has no such term; if it changes the discounting, name the curve, as in discount_curve=FEDFUNDS",
)
DISCOUNTING = Meaning(
    "a discount curve or rate",
    "Write the curve as discount_curve=FEDFUNDS, since ff alone is the floating index, or a bill's rate as @3.67%",
)
EVENT = Meaning(
    "an event in a booked trade's life", "Write unwind and its id, or use the Trade menu, or a command such as amend"
)
BREAK = Meaning("a break clause", "Write its dates, as in break_dates=5y")
SIDE = Meaning(
    "a side",
    "Write pay or rec for the fixed leg, and buy or sell for anything else. For the customer's side write cust pays",
)
OTHER_PARTY = Meaning(
    "a party to the deal", "Write its side after it, as in cust pays, or write the desk's own side without it"
)
QUALIFIER = Meaning(
    "part of a phrase that may change the deal",
    "Write the terms that result, with the desk's own side, as in pay 100m 2y5y 4.25 for five years that start in two",
)
CHAT = Meaning("part of a message, and no term of the deal", "Leave it out")
ENGLISH = frozenset((CHAT, OTHER_PARTY, QUALIFIER))  # ordinary words rather than jargon

# A word that is capitalised here is also common in companies' names, as in Prime Capital or Freddie Mac.
VOCABULARY: dict[Meaning, str] = {
    DOLLARS: "usd Dollar dollars Buck bucks dlr dlrs greenback",
    CURRENCY: """
        eur gbp jpy chf cad aud nzd sek nok dkk isk pln czk huf ron bgn hrk rub uah kzt try ils zar ngn egp kes sar
        aed qar kwd bhd omr cny cnh rmb hkd twd krw sgd myr thb idr php vnd inr pkr lkr mxn brl clp clf cop pen ars
        uyu dem frf itl esp nlg ecu xau xag btc eth ccy currency fx Euro euros Sterling stg Pound quid Cable Yen
        swissy swissie Franc loonie Aussie ozzie Kiwi stokkie stocky nokkie nokky Krona Krone kronor kroner zloty
        koruna forint rouble ruble Lira shekel Rand riyal dirham Yuan renminbi Won Baht ringgit rupiah Rupee Peso
        Mex Real reais fiber fibre ozzy sterl betty Stirling""",
    FED_FUNDS: "effr ffr Fed feds fedfund fedfunds ffs fedl ffois fedois ffund ffunds ffeff ffer",
    INDEX_SPELLING: """
        sofra tsfr tsofr curncy sfr ser Sof lib lbr ibor rfr Overnight onight tbills Index indexed""",
    FLOATING: "Float Floating flt fltg floats",
    INDEX: """
        Prime wsj bsby ameribor obfr tgcr bgcr iorb ioer rrp gc gcf Repo sifma bma Muni munis psa cofi cp axi critr
        Term cmt cms mta estr ester eonia eur3m euribor eurib ribor Sonia ronia tonar tona torf tibor
        dtibor ztibor mutan saron tois corra cdor aonia bbsw bbsy bkbm nzionia ocr stibor swestr stina nibor nowa
        cibor Cita destr reibor wibor wiron polonia polstr pribor czeonia bubor hufonia robor mosprime ruonia tlref
        trlibor telbor shir jibar zaronia saibor eibor qibor shibor lpr hibor honia taibor kofr koribor sibor sor
        Sora klibor myor thbfix Thor bibor jibor indonia phiref mibor mifor mmifor kibor tiie ftiie fondeo cdi di
        selic camara icp ibr dtf badlar pibor fibor aibor""",
    INFLATION: """
        cpi cpiu cpurnsa uscpi cpih cpix rpi rpix ukrpi hicp hicpx hicpxt cptfemu frcpi frcpix jcpi aucpi pce ppi
        ipca igpm udi uf uvr lpi inflation infl inf zcis zciis yoy yyiis breakeven bei linker tips nsa corecpi""",
    DATE: """
        jan feb mar apr May jun jul aug sep sept oct nov dec january february March April June july August september
        october november december imms immdate serial h u z""",
    START: """
        today tod tdy tonight tomorrow Tom tmr tmrw tmw tomo tomnext tn sn spotnext sameday yesterday yday asof
        backdated backdate seasoned aged Forward fwd fwds frwd forwards fwdstart fs Start starting starts strt
        effective eff begins beginning from until till til thru through ending ends End maturity mat matures
        maturing mty Next deferred delayed settle settles settlement settling Value date dated dates monday tuesday
        wednesday thursday Friday Mon tue tues wed thu thur thurs fri eoy yearend ye Turn eoq sp spt sptstart eod
        cob""",
    MEETING: "fomc meeting meetings mtg mtgs mpc ecb boe boj boc rba rbnz snb",
    TERM: "yr yrs year years mo mos mth mths mnth month months wk wks week weeks Day days tenor Tail",
    SIZE: """
        m mm mn mio mios mil Mill mln mlns million millions bn bln bil bio billion billions Yard yards yd yds thou
        thousand Grand notional ntl notl nominal size amount amt Face dv dvo1 dv01 pv01 pvbp bpv Risk per lot lots
        contract contracts cts Cars Half double clip milly bils yrds sticks perbp""",
    FREQUENCY: """
        monthly mthly mnthly mly mtly mthy monthlies quarterly qtrly qtly qrtly qtr qtrs qrt qly quart Quarter q qq
        semi semis semiannual semiannually semiann sa ss sq annual annually annuals ann annl anl pa yearly yrly
        Weekly wkly biweekly fortnightly Daily dly bimonthly biannual biannually halfyearly freq frequency periodic
        period periods quarterlies Lunar""",
    LEG: "sb am ab qm qb mb sm sab sbb amm aa semibond Money mmkt mmk",
    DAY_COUNT: "act actual actact daycount dc dcc dcf bb bondbasis moneymarket icma isma isda afb thirty eurobond bus",
    ZERO_COUPON: "zc zcs zcb zeros zeroes zerocoupon zcpn",
    SCHEDULE: """
        stub stubs stubbed Front Back Roll rolls Rolling rolled mf modfol modfoll modfollowing mod modified
        following foll fol fllw preceding prec modprec adjusted adj unadjusted unadj noadj adjust eomonth monthend
        noeom lag lagged delay calendar cal holiday holidays hols nyc nyb usny usgs ldn lon gblo euta tgt tky broken
        odd irregular interp interpolated schedule sched coterminous coterm convention conventions noroll nylon sfs""",
    NOTIONAL: """
        amortise amortize amortised amortized amortiser amortizer amortisation amortization amorts amtz amz amrt
        amor ammort accreting accrete accreter accretion accr rollercoaster Coaster Step steps stepped stepup
        stepdown stepping Balloon sinking sinker annuity Linear straightline sl mtge declining reducing drawdown
        paydown sculpted Custom bespoke amtg""",
    FIXING: """
        averaged Average averaging avg ave avgd arithmetic Compound compounded compounding comp cmp cmpd cpd Simple
        weighted unweighted lookback lkbk lb lockout cutoff Shift shifted observation obs fixing fixings fix fixed
        fxd reset resets resetting Advance arrear inarrears lia fallback cas geared gearing leveraged multiplier
        avging compd inadvance arr arrs lkb rfrs""",
    LEVEL: """
        Mid mids midmarket mkt Market Flat plus minus less over under above below around spread spreads sprd spd
        Margin markup bp bps bip bips beep beeps Tick ticks pip pips cent cents pct percent Rate rates coupon cpn
        Yield yld Price px Level lvl handle offmarket running l t""",
    PAYMENT: "upfront ufr uf upfnt fee fees premium prem npv pv mtm brokerage bro commission cva xva fva upfr cashout",
    MAC: "Mac macs",
    OPTION: """
        straddle strad strd stradd strangle strang strg stgl midcurve midcurv mc rr riskreversal riskie risky
        reversal payers receivers payr pyr recr rcvr recvr rcr pyrs swaptions swpn swptn swopt swoption swo option
        options opt optn caplet floorlet caps floors flr floored capped collared collars capfloor Corridor Ladder
        Condor seagull Wedge Digital Binary Barrier knockout knockin ko ki American amer Asian Bermuda berms Canary
        eurostyle strike struck stk atmf atms otm itm Wide vol vols volatility bpvol nvol normal lognormal skew
        expiry exp expiring expires expiration exercise calls puts putable puttable cancel extendible extendable nc
        noncall costless zerocost phys cashsettled contingent riskrev digi canc""",
    PACKAGE: """
        Curve steepener steepner steep flattener flatner flattner Fly flies Butterfly bfly belly Wing wings Box
        Switch spreadover spreadovers swapspread sprdover invoice inv asw assetswap mms matched headline package pkg
        matching
        Leg legs versus against agst hedged unhedged crossed efp efrp barbell conditional tenorbasis
        neutral duration""",
    FUTURE: """
        futures fut futs Pack packs Bundle bundles Strip strips White whites Red reds Green greens Blue blues Gold
        golds Purple purples Orange oranges Pink pinks Silver silvers Copper coppers
        eurodollar eurodollars zq zt zf zn zb ub tu fv ty uxy wn
        Ultra ultras eris dsf tas comdty bund bunds bobl schatz buxl""",
    SECURITY: """
        ust usts tsy tsys treas treasuries treasurys govt govie govies govvies Note notes bonds bills tnote tbond
        otr ctd wi gilt gilts jgb jgbs oat btp mbs tba floater cd Deposit depo Loan""",
    PRODUCT: """
        xccy xcs ccs ccirs ccbs cirs crosscurrency Cross quanto diff differential ndf nds ndirs ndois trs cds cdx
        itraxx tlock rlock Lock ratelock Range accrual ran inverse snowball tarn prdc variance varswap fras sps
        bases basisswap structured exotic""",
    PLAIN: "irs Swaps swp swapped vanilla plain outright outrite Bullet std regular",
    CLEARING: """
        lch cme eurex jscc hkex asx sgx fmx Ice dtcc ficc swapclear ccp cleared clearing Clear uncleared noncleared
        bilateral bilat otc sef offsef mtf tradeweb tw bbg bsef markitwire mw csa nocsa collateral collateralised
        collateralized uncollateralised uncollateralized uncollat collat unsecured secured
        fcm giveup Block allocation alloc vm pai""",
    DISCOUNTING: "discounted discounting disc",
    EVENT: """
        unwind unwinds unwound unwinding terminate terminated termination tearup novate novated novation assign
        assigned assignment amend amended cancelled canceled cxl recoupon restructure compress compression upsize
        partial offset closeout extend Close closing backtoback""",
    BREAK: "Break breaks",
    SIDE: """
        pays paying paid pd pmt receives receiving received recs rcvs recv rcve rcvd recd recvd recieves recieving
        buys buying buyer bought bot sells selling seller sold sld bid bids bidding offer offers offered ofr ask
        asks mine yours hit hits lift lifts lifted give gives given take takes taken lend borrow write writes wrote
        Way twoway rcving pmts rx gv tkn ofd bidside offerside axe axed wtb wts""",
    OTHER_PARTY: """
        they them their he she cust custy clnt cpty ctpy ctp acct you your u ur""",
    QUALIFIER: """
        no not need needs want wants wanna looking like get got same again more each both either or if by in into
        out off up down dn sub than then limit stop existing""",
    CHAT: """
        pls plz please thx thanks thank tks cheers asap now ok okay yes done deal dealt trade traded trades
        ticket quote quoted rfq rfm indic indication indicative ind live ref subject subj approx about circa roughly
        ish where what whats how can could would should will show check refresh also too only just is are was be it
        its this that these an as here there i im me my we our hi hey hello morning mate sir tbd tbc na nb fyi
        working work order at for on to vs with agreed confirm confirmed conf booked kindly urgent quickly ballpark
        lvls wrt""",
}

# These words are jargon in lower case, but with a capital they are far more often names, or parts of one.
UNLESS_CAPITALISED: dict[Meaning, str] = {
    FREQUENCY: "a single once",
    TERM: "d w y",
    DATE: "f g j k n v",
    EVENT: "mutual mirror",
    OTHER_PARTY: "client customer counterparty",
    QUALIFIER: "one two five ten old",
    OPTION: "delta gamma theta c x",
    Meaning("a size by vega", "Write it with its dollars, as in buy 50k vega 2y10y straddle"): "vega",
    PACKAGE: "hedge",
    SCHEDULE: "target london tokyo ny",
    SECURITY: "treasury",
    FED_FUNDS: "funds",
    PLAIN: "standard",
    CHAT: "us the new firm best good all so open book quick",
}

# These pairs are jargon however they are capitalised, though one of the two words could be in a name.
PHRASES: dict[Meaning, tuple[str, ...]] = {
    FED_FUNDS: ("fed funds", "fed fund", "federal funds", "fed effective"),
    INDEX: ("commercial paper", "bank rate", "base rate", "cash rate", "bank bill", "bank bills", "us prime"),
    CURRENCY: ("swiss franc", "swiss francs", "british pound", "japanese yen", "canadian dollar", "mexican peso"),
    INFLATION: ("consumer price", "consumer prices"),
    SCHEDULE: ("business day", "business days"),
    PACKAGE: ("delta hedge", "delta exchange", "delta neutral", "asset swap"),
    SECURITY: ("us treasury",),
    PRODUCT: ("total return",),
    PLAIN: ("interest rate",),
    CHAT: ("two way",),
}

# Words that show a name to be a company's.
COMPANY_WORDS = frozenset(
    """
    advisers advisors ag air airline airlines airways asset assets associates association assurance authority
    bancorp bancshares bank banking bankshares brands brokerage brokers brothers bv capital city co college
    communications companies company corp corporation county credit energy enterprises equity estate finance
    financial foods foundation fund funding funds global gmbh group health healthcare holding holdings homes
    hospital hotels inc income industries insurance international investment investments investors life limited llc
    llp lp ltd management markets media mining motors mutual national nv partners pension pharma plc power
    properties realty reit resources savings securities services steel systems technologies trading trust union
    university utilities ventures
    """.split()  # noqa: SIM905
)
# These are jargon (SA is semi-annual), but after a word such as Volvo they are a company's legal form.
COMPANY_FORMS = frozenset(("SA", "AB", "AM", "NA", "AS"))
# Well-known names that are made of jargon.
WELL_KNOWN = frozenset(("freddie mac", "farmer mac"))
# A cleared trade faces its clearing house, so one of these that stands alone is a counterparty.
CLEARING_HOUSES = frozenset(("lch", "swapclear", "cme", "eurex", "jscc", "hkex", "asx", "sgx", "ice", "ficc"))
