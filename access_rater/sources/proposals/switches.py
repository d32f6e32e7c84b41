"""A source for a file that has a switch's own format."""

from access_rater.sources.opening import Opened
from access_rater.sources.proposals.parties import want_customer, want_office
from access_rater.sources.proposals.proposal import Proposal
from access_rater.sources.proposals.usage import want_route
from access_rater.sources.readers import READERS
from access_rater.sources.switches.kamailio import number_columns
from rating.company import Company


def switch_source(file: Opened, name: str, file_format: str, company: Company) -> Proposal:
    proposal, reader = Proposal(name, file_format), READERS[file_format]
    if file_format == "isup":
        why = "the company's own point code, or a list of them."
        proposal.settings.want("point_code", "1-2-3", why)
    if not reader.is_in_utc:
        proposal.settings.set("timezone", company.timezone.key, "the switch's own zone.")
    want_office(company, proposal)
    if file_format == "emi":
        proposal.defaults.set("routing", "tandem", "the calls came through the sender's tandem.")
    want_route(proposal)
    if reader.gives_direction:
        del proposal.defaults.notes["direction"]
    if file_format != "emi":  # A default customer would outrank each record's CIC.
        want_customer(company, proposal)
    if file_format == "kamailio":
        for field, position in number_columns(file).items():
            why = "the proxy's own settings decide where this is."
            proposal.columns.set(field, position, why)
    page = "`access-rater manual switches`"
    if file_format == "isup":
        page = "`access-rater manual switches#ss7-captures`"
    proposal.remarks.append(f"Leave out any default that the records give: see {page}.")
    return proposal
