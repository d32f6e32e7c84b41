"""Every route of the API, and the least role that may use it."""

from access_rater.console.api import local as local
from access_rater.console.api import signing_in
from access_rater.console.api.route import Route
from access_rater.console.api.views import Views
from access_rater.console.tasks import (
    corrections,
    downloads,
    entries,
    files,
    lookups,
    month,
    suspense,
)
from access_rater.console.wire import (
    EXPLAIN_PATH,
    SESSION_PATH,
    SIGN_IN_PATH,
    SIGN_OUT_PATH,
    UPLOAD_PATH,
)

_ANY_FILE = "application/octet-stream"

ROUTES = {
    # Figures
    "/api/overview": Route("GET", "anyone", "view", Views.overview),
    "/api/month": Route("GET", "anyone", "view", Views.month),
    "/api/customers": Route("GET", "anyone", "view", Views.customers),
    "/api/groups": Route("GET", "anyone", "view", Views.groups),
    "/api/lines": Route("GET", "anyone", "view", Views.lines),
    "/api/line": Route("GET", "anyone", "view", Views.line),
    "/api/suspense": Route("GET", "anyone", "view", Views.suspense),
    "/api/suspense-items": Route("GET", "anyone", "view", Views.items),
    "/api/statements": Route("GET", "anyone", "view", Views.statements),
    "/api/statement": Route("GET", "anyone", "view", Views.statement),
    "/api/statement.csv": Route("GET", "anyone", "view", Views.statement_csv, "text/csv"),
    "/api/statement.html": Route("GET", "anyone", "view", Views.bill, "text/html"),
    "/api/choices": Route("GET", "anyone", "view", Views.choices),
    EXPLAIN_PATH: Route("POST", "anyone", "view", Views.explain),
    # Signing in, and jobs
    SESSION_PATH: Route("GET", "open", "here", signing_in.session),
    SIGN_IN_PATH: Route("POST", "open", "here", signing_in.sign_in),
    SIGN_OUT_PATH: Route("POST", "open", "here", signing_in.sign_out),
    "/api/password": Route("POST", "viewer", "here", signing_in.change_password),
    "/api/jobs": Route("GET", "viewer", "here", local.jobs),
    "/api/job": Route("GET", "viewer", "here", local.job),
    "/api/job-file": Route("GET", "viewer", "here", local.job_file, _ANY_FILE),
    # Files in
    "/api/sources": Route("GET", "anyone", "here", local.sources),
    UPLOAD_PATH: Route("POST", "clerk", "here", local.upload),
    "/api/uploads": Route("GET", "viewer", "here", local.uploads),
    "/api/preview": Route("POST", "clerk", "job", files.preview),
    "/api/publish": Route("POST", "clerk", "job", files.publish),
    "/api/sync": Route("POST", "clerk", "job", files.sync, exclusive=True),
    # Review, mend and close
    "/api/review": Route("POST", "viewer", "job", month.review),
    "/api/suspense-causes": Route("GET", "viewer", "waited", suspense.causes),
    "/api/recycle": Route("POST", "clerk", "job", suspense.recycle, exclusive=True),
    "/api/replace": Route("POST", "clerk", "job", suspense.replace, exclusive=True),
    "/api/write-off": Route(
        "POST", "manager", "job", suspense.write_off, exclusive=True, needs_note=True
    ),
    "/api/rerate": Route("POST", "manager", "job", corrections.rerate, exclusive=True),
    "/api/void": Route("POST", "manager", "job", corrections.void, exclusive=True, needs_note=True),
    "/api/close": Route("POST", "manager", "job", month.close, exclusive=True),
    # Bills
    "/api/bill.pdf": Route("GET", "viewer", "waited", downloads.bill, "application/pdf"),
    "/api/register.csv": Route("GET", "viewer", "waited", downloads.register, "text/csv"),
    "/api/bills": Route("POST", "viewer", "job", downloads.bills),
    "/api/dispute-calls": Route("POST", "viewer", "job", downloads.dispute_calls),
    # Accounts
    "/api/payment": Route("POST", "clerk", "waited", entries.payment),
    "/api/payment-file": Route("POST", "clerk", "job", entries.payment_file),
    "/api/dispute": Route("POST", "clerk", "waited", entries.dispute),
    "/api/reverse": Route("POST", "clerk", "waited", entries.reverse),
    "/api/dispute-end": Route("POST", "manager", "waited", entries.dispute_end),
    "/api/adjust": Route("POST", "manager", "waited", entries.adjust),
    "/api/bad-debt": Route("POST", "manager", "waited", entries.bad_debt),
    "/api/account": Route("GET", "viewer", "waited", lookups.account),
    "/api/aging": Route("GET", "viewer", "waited", lookups.aging),
    # Looking things up
    "/api/call": Route("GET", "viewer", "waited", lookups.call),
    "/api/calls": Route("GET", "viewer", "waited", lookups.calls),
    "/api/rates": Route("GET", "anyone", "here", local.rates),
    "/api/lines-in-service": Route("GET", "viewer", "waited", lookups.lines_in_service),
    "/api/trail": Route("GET", "viewer", "waited", lookups.trail),
}
