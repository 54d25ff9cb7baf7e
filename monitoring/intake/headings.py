"""What a heading suggests. The contents must agree before a column is given a role."""

import re
import unicodedata

_ID = r"(id|no|nr|num|number|numero|nummer|ref|reference|key)"
_ACCOUNT = (
    r"(account|acct?|loan|contract|agreement|facility|card|konto|vertrags?|contrat|contrato|compte|cuenta)"
)
_BORROWER = r"(borrower|customer|cust|client|cliente|obligor|member|applicant|party|kunden?)"
_PAYMENT = r"((re)?payments?|pymnts?|pmts?)"
_DEFAULT = r"(default(ed)?|ch(ar)?ge?d? ?off|writ(e|ten) ?off|npl|ausfall|defaut|impago)"
_ON_RECORD = r"existing|on file|at (application|opening|origination)|(last|past) \d+\w*"

# Each is matched against whole words. One that starts with ^ must be the whole heading.
_PATTERNS = {
    "account": rf"{_ACCOUNT} ?{_ID}|{_ID} (de )?{_ACCOUNT}|^{_ACCOUNT}$"
    r"|(借据|合同|贷款|账户)编?号|номер (договора|счета|кредита)",
    "borrower": rf"{_BORROWER} ?{_ID}|{_ID} (de )?{_BORROWER}|^({_BORROWER}|cif)$",
    "identifier": r"id|uuid|guid|ref|reference|key|ssn|iban|(no|nr|number|nummer)$|^(index|row|unnamed \d+|column \d+)$"
    r"|chk ?dgt",
    "month": r"snapshot|as ?(of|at)( ?date)?|report(ing)?|period|periode|extract|month ?end|stichtag"
    r"|^(month|date|yyyymm|monat|mois|mes)$",
    "opened": r"open(ed|ing)?( ?date)?|orig(inat\w+)?|disburs\w+|book(ed|ing)|issued?|funded|drawdown"
    r"|^((loan|contract|account) )?start(ed)?|^(loan|contract|note) (date|dt)$"
    r"|inception|vintage|cohort|eroffnung\w*|auszahlung\w*|ouverture|apertura"
    r"|(放款|发放|开户)(日期|时间|日)|дата (выдачи|открытия)",
    # Second best: the days around the opening.
    "applied": r"approv\w+|application|listing|listed|first (payment|pay|instal+ment)",
    "last payment": rf"(last|latest|final) ({_PAYMENT}|paid)|paid (to|through)",
    "scheduled": r"final|scheduled|expected|due|paid (to|through)",
    "closed": r"clos(ed|e|ing|ure)|zero balance|terminat\w+|status (change )?date",
    "other date": r"earliest|oldest|(cr|credit|trade) ?line$|pull(ed)?|hardship|settlement|plan|bidding|employ\w*"
    r"|birth\w*|dob|born|matur\w+|clos\w+|end|expir\w+|due|last|next|paid|geburt\w*|naissance",
    "default_date": rf"{_DEFAULT}( ?(date|datum))?|bad|违约(日期|时间)|дата дефолта",
    "plain default date": rf"{_DEFAULT} ?(date|datum|dt|d|on)$|^(date|datum|fecha) (of |de )?{_DEFAULT}$",
    "days_past_due": r"dpd|days? ?(past ?due|in arrears|arrears|late|overdue|delinquent)|verzugstage"
    r"|(arrears|overdue|delinquency|past due) days|jours (de )?retard|dias (de )?(mora|atraso)"
    r"|逾期天数|(днеи|дни) просрочки",
    "past": r"prior|prev\w*|past(?! ?due)|max|worst|ever|times|since|bureau|history|at (application|opening)"
    r"|^(n|num|number of|no of)|count",
    "status": rf"^((current|{_ACCOUNT}|mis|performance|arrears|delinquency) ?)?(status|statut|estado)( code)?$"
    rf"|^{_ACCOUNT} state$|^(current )?(loan )?(delinquency|delinq|dlq|delq) (status|sts)$",
    "bad flag": rf"^((is|in|has) )?({_DEFAULT}|bad|target)( (flag|ind|indicator))?$|是否违约|^дефолт$",
    "bad value": rf"{_DEFAULT}|bad|loss|foreclos\w+|repossess\w+|bankrupt\w*|non ?performing|collections?",
    "negation": rf"(no|not|non|never)(?! ?performing)( \w+)? ?({_DEFAULT}|bad|loss|in|foreclos\w+|bankrupt\w*)|cured",
    "good flag": r"good|isgood|paid|repaid|performing|survived|solvent|creditworthy|healthy",
    "not": r"not|non|no|never|late|missed",
    "repaid": r"paid|repaid|prepaid|p ?i ?f|completed|closed|settled|matured|redeemed",
    "late": r"late|past due|overdue|delinquent|arrears|dpd",
    "months late": r"(delinquency|delinq|dlq|delq) (status|sts)$",
    "weight": r"^((sampl(e|ing)|case) ?)?(weight|wgt|wt|gewicht|poids)$",
    "balance": r"^((current|curr?|outstanding|principal|account|loan|closing) )*(balance|bal|outstanding|saldo|solde)$",
    "limit": r"^((current|credit|card) ?)*(limit|limite)( amount)?$",
    "payment": r"^((last|actual) )?(payment|payments|amount paid|zahlung|paiement)( (amount|amt|received))?$",
    "score": r"\w*score|scorecard|points",
    "bureau": r"bureau|fico|vantage\w*|experian|equifax|transunion|schufa|cibil|ext|external",
    "pd": r"pd(\d+m?)?|prob(ability)? (of )?(default|bad)|default prob(ability)?",
    "protected": r"gender|sex|race|ethnic\w*|religio\w+|nationality|national origin|citizenship|foreign|disab\w+"
    r"|marital|marriage|(family|civil|personal) status|pregnan\w+|sexual|geschlecht|familienstand|sexe|sexo|genero"
    r"|(fe)?male|(un)?married|divorced|widowed|hispan\w*|latin[oax]|caucasian|african american"
    # Alone, since a black list and white goods are neither.
    r"|^((is|non|applicant|borrower) )?(black|(non)?white|asian|minority|wom[ae]n)( (flag|ind|indicator|dummy))?$",
    "age": r"^((applicant|borrower|customer) )?(age|alter|edad)( years)?$",
    "personal": r"(first|last|middle|full|given|family|customer|cust|borrower|borr|client|applicant|holder|contact|user"
    r"|company|business|firm|employer) ?(name|nm)$|^(name|nom|nombre|employer|url|фио|адрес|姓名|地址)$|surname"
    r"|(vor|nach)name|e ?mail$|(?<!at )(address|addr|adresse)( ?line)? ?\d?$|street( name)?$"
    r"|(phone|mobile|telephone)( (no|number))?$|(comments?|notes?|remarks?|memo)$|^(desc|description)$|(emp|job) title",
    "code": r"(code|type|sector|industry|sic|naics|nace|region|branch|segment|category|class|channel|purpose"
    r"|education|zip|postcode)( (numeric|level|\d+))?$",
    "period": r"^(year|yr|quarter|qtr)$|^(fy|vintage|cohort)( year)?$"
    r"|(orig\w*|open\w*|approval|application|issue|booking|disburs\w+|fiscal|report\w*) ?(year|yr|quarter|qtr|fy)$",
    "label ending": r"(id|uuid|guid|code|cd)$",
    # Numbers under these are labels even where they repeat.
    "listed number": r"(zip|postcode|sic|naics|nace|ssn|phone|mobile|telephone)( (no|number|\d+))?$",
    # Many accounts share one, whatever is said of its number.
    "outlet": r"dealer(ship)?|broker|branch|merchant|store|shop|outlet|agent|agency|partner|introducer|servicer|seller",
    "person": r"(?<!company )(?<!business )(?<!firm )(?<!employer )(name|nm|nom|nombre)$"
    r"|surname|(vor|nach)name|фио|姓名",
    "amount": r"amount|amt|amnt|bal|balance|upb|income|inc|salary|limit|lim|value|price|debt|principal|payments?|sum"
    r"|total|tot|rate|ratio|\w*score|age|term|days|months?|mths|years?|count|cnt|(n|num|number|no|nr) of|^(n|num) \w+"
    r"|time|tenure|duration|length|distance|since|share|size|revenue|turnover|assets",
    "running": r"(months?|days) since (orig\w+|open\w+|disburs\w+|booking)"
    r"|months? on books?|mob|remaining|outstanding(?! (debts?|loans|credits?))|accrued|to date|ytd"
    r"|last payment|arrears|current (balance|ltv|rate)|out (prncp|principal)|restschuld|restant du",
    "since opening": rf"(?<!monthly )(total|tot|cum|cumulative) {_PAYMENT}(?! (monthly|per))"
    r"|(total|tot|cum|cumulative|principal|prncp|interest) rec"
    rf"|(total|amount|amt|principal|interest|fees?|instal+ments?|{_PAYMENT}) (paid|repaid|received|collected|made)"
    rf"|(paid|repaid|received) (amount|principal|interest|total)|servic(e|ing) fees"
    rf"|(last|latest|next) {_PAYMENT}"
    r"|(last|latest|refreshed|updated) (fico|credit pull|(bureau|credit) score)|late fees?|pymnt plan|hardship"
    r"|settlement(?! (type|size))|deferral|restructured|getilgt|rembourse|(total|capital|importe) pagado",
    # Of other debts, or of the time before the application.
    "earlier": rf"prior|prev\w*|bureau(?! score)|other|deposit|down {_PAYMENT}|\d+ ?(mths|yrs)|{_ON_RECORD}",
    # What an applicant pays or receives elsewhere, or over a set period.
    "household": r"rent|pension|salary|wages?|income|benefits?|alimony|utilit(y|ies)|\d+ ?(m|months?|y|years?)",
    # A bare period will not do here: "default 12 mths" is the outcome itself.
    "credit history": rf"{_ON_RECORD}|other (lenders?|banks?|creditors?)"
    r"|(collections|charge ?offs? within) \d+\w*",
    "outcome": rf"{_DEFAULT}|bad|target|outcome|recover(y|ies|ed)|loss|lgd|provisions?|impair\w+|forbear\w+"
    r"|collections?|clos(ed|ure)|repossess\w+|foreclos\w+|ifrs ?9|ecl",
}


def words(heading: str) -> str:
    """A heading as plain lower-case words: "ChgOffDate" is "chg off date"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold()))


def suggests(heading: str, *meanings: str) -> bool:
    plain = words(heading)
    return any(re.search(rf"\b(?:{_PATTERNS[meaning]})\b", plain) for meaning in meanings)


def marks_goods(heading: str) -> bool:
    """Whether a yes under this heading, such as is_good or not_defaulted, seems to be a good."""
    if suggests(heading, "bad value", "negation"):
        return suggests(heading, "negation")
    return suggests(heading, "good flag") and not suggests(heading, "not")


def means_default(status: str) -> bool:
    """Whether words such as "Charged Off" or "Past Due (91-120 days)" say that an account has defaulted."""
    if suggests(status, "late") and (days := re.search(r"\d+", status)):
        return int(days[0][:9]) >= 90
    return suggests(status, "bad value") and not suggests(status, "negation")
