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
    "account": rf"{_ACCOUNT} ?{_ID}|{_ID} (de )?{_ACCOUNT}|^{_ACCOUNT}$",
    "borrower": rf"{_BORROWER} ?{_ID}|{_ID} (de )?{_BORROWER}|^({_BORROWER}|cif)$",
    "identifier": r"id|uuid|guid|ref|reference|key|ssn|iban|(no|nr|number|nummer)$|^(index|row|unnamed \d+)$",
    "month": r"snapshot|as ?(of|at)( ?date)?|report(ing)?|period|periode|extract|month ?end|stichtag"
    r"|^(month|date|yyyymm|monat|mois|mes)$",
    "opened": r"open(ed|ing)?( ?date)?|orig(inat\w+)?|disburs\w+|book(ed|ing)|start(ed)?|issued?|funded|drawdown"
    r"|inception|vintage|cohort|eroffnung\w*|auszahlung\w*|ouverture|apertura",
    "other date": r"birth\w*|dob|born|matur\w+|clos\w+|end|expir\w+|due|last|next|paid|geburt\w*|naissance",
    "default_date": rf"{_DEFAULT}( ?(date|datum))?|bad",
    "days_past_due": r"dpd|days? ?(past ?due|in arrears|arrears|late|overdue|delinquent)|verzugstage"
    r"|(arrears|overdue|delinquency|past due) days|jours (de )?retard|dias (de )?(mora|atraso)",
    "past": r"prior|prev\w*|past(?! ?due)|max|worst|ever|times|since|bureau|history|at (application|opening)"
    r"|^(n|num|number of|no of)|count",
    "status": rf"^((current|{_ACCOUNT}|mis|performance|arrears|delinquency) ?)?(status|statut|estado)( code)?$"
    rf"|^{_ACCOUNT} state$",
    "bad flag": rf"^((is|in|has) )?({_DEFAULT}|bad|target)( (flag|ind|indicator))?$",
    "bad value": rf"{_DEFAULT}|bad|loss|foreclos\w+|repossess\w+|bankrupt\w*|non ?performing|collections?",
    "negation": r"(no|not|non|never)(?! ?performing)|cured",
    "weight": r"^((sampl(e|ing)|case) ?)?(weight|wgt|wt|gewicht|poids)$",
    "balance": r"^((current|curr?|outstanding|principal|account|loan|closing) )*(balance|bal|outstanding|saldo|solde)$",
    "limit": r"^((current|credit|card) ?)*(limit|limite)( amount)?$",
    "payment": r"^((last|actual) )?(payment|payments|amount paid|zahlung|paiement)( (amount|amt|received))?$",
    "score": r"\w*score|scorecard|points",
    "bureau": r"bureau|fico|vantage\w*|experian|equifax|transunion|schufa|cibil|ext|external",
    "pd": r"pd(\d+m?)?|prob(ability)? (of )?(default|bad)|default prob(ability)?",
    "protected": r"gender|sex|race|ethnic\w*|religio\w+|nationality|national origin|citizenship|foreign|disab\w+"
    r"|marital|marriage|(family|civil|personal) status|pregnan\w+|sexual|geschlecht|familienstand|sexe|sexo|genero",
    "age": r"^((applicant|borrower|customer) )?(age|alter|edad)( years)?$",
    "personal": r"(first|last|full|given|family|customer|borrower|client) ?name|^name$|surname|e ?mail$|^address"
    r"|street|(phone|mobile) (no|number)|comments?|notes?|remarks?",
    "code": r"code|type|sector|industry|sic|naics|nace|region|branch|segment|category|class|channel|purpose"
    r"|education|zip|postcode",
    "running": r"months? on books?|mob|remaining|outstanding(?! (debts?|loans|credits?))|accrued|to date|ytd"
    r"|last payment|arrears|current (balance|ltv|rate)|out (prncp|principal)|restschuld|restant du",
    "since opening": rf"(?<!monthly )(total|tot|cum|cumulative) {_PAYMENT}(?! (monthly|per))"
    r"|(total|tot|cum|cumulative|principal|prncp|interest) rec"
    rf"|(total|amount|amt|principal|interest|fees?|instal+ments?|{_PAYMENT}) (paid|repaid|received|collected|made)"
    rf"|(paid|repaid|received) (amount|principal|interest)|(last|latest|next) {_PAYMENT}"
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


def suggests(heading: str, meaning: str) -> bool:
    return re.search(rf"\b(?:{_PATTERNS[meaning]})\b", words(heading)) is not None
