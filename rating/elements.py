"""Which rate element an event falls under (Fusion 5.2, 6.7)."""

from rating.company import Office
from rating.events import Call, LnpQuery
from rating.inputs import Problem
from rating.numbers import is_toll_free


def call_element(call: Call, office: Office) -> str:
    tandem = call.routing == "tandem"
    if call.direction == "originating":
        if is_toll_free(call.called_number):
            return "orig-8yy-tandem" if tandem else "orig-8yy-direct"
        return "orig-tandem" if tandem else "orig-direct"
    if office.tandem_owner == "company":
        return "term-tandem-end-office" if tandem else "term-direct-end-office"
    return "term-tandem-third-party" if tandem else "term-direct-third-party"


def lnp_element(query: LnpQuery) -> str | Problem:
    if query.already_queried:
        return Problem("already_queried", "the delivering carrier had already queried the call")
    if query.launched_at == "tandem":
        if not query.portable_nxx:
            return Problem("not_portable", "the called NXX is not portable")
        return "lnp-query-tandem"
    if not query.ported_out:
        return Problem("not_ported_out", "the called number has not ported out of the office")
    return "lnp-query-end-office"
