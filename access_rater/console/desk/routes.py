"""Every route that came with users, and the least role that may use it."""

from access_rater.console.desk import at_hand, signing_in
from access_rater.console.desk.route import Route
from access_rater.console.tasks import (
    corrections,
    downloads,
    entries,
    files,
    lookups,
    month,
    suspense,
)
from access_rater.console.wire import SESSION_PATH, SIGN_IN_PATH, SIGN_OUT_PATH, UPLOAD_PATH

_ANY_FILE = "application/octet-stream"

ROUTES = {
    SESSION_PATH: Route("GET", "open", "here", signing_in.session),
    SIGN_IN_PATH: Route("POST", "open", "here", signing_in.sign_in),
    SIGN_OUT_PATH: Route("POST", "open", "here", signing_in.sign_out),
    "/api/password": Route("POST", "viewer", "here", signing_in.change_password),
    "/api/jobs": Route("GET", "viewer", "here", at_hand.jobs),
    "/api/job": Route("GET", "viewer", "here", at_hand.job),
    "/api/job-file": Route("GET", "viewer", "here", at_hand.job_file, _ANY_FILE),
    # Files in
    "/api/sources": Route("GET", "anyone", "here", at_hand.sources),
    UPLOAD_PATH: Route("POST", "clerk", "here", at_hand.upload),
    "/api/uploads": Route("GET", "viewer", "here", at_hand.uploads),
    "/api/preview": Route("POST", "clerk", "job", files.preview),
    "/api/publish": Route("POST", "clerk", "job", files.publish),
    "/api/sync": Route("POST", "clerk", "job", files.sync, alone=True),
    # Review, mend and close
    "/api/review": Route("POST", "viewer", "job", month.review),
    "/api/suspense-causes": Route("GET", "viewer", "waited", suspense.causes),
    "/api/recycle": Route("POST", "clerk", "job", suspense.recycle, alone=True),
    "/api/replace": Route("POST", "clerk", "job", suspense.replace, alone=True),
    "/api/write-off": Route(
        "POST", "manager", "job", suspense.write_off, alone=True, needs_note=True
    ),
    "/api/rerate": Route("POST", "manager", "job", corrections.rerate, alone=True),
    "/api/void": Route("POST", "manager", "job", corrections.void, alone=True, needs_note=True),
    "/api/close": Route("POST", "manager", "job", month.close, alone=True),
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
    "/api/rates": Route("GET", "anyone", "here", at_hand.rates),
    "/api/lines-in-service": Route("GET", "viewer", "waited", lookups.lines_in_service),
    "/api/trail": Route("GET", "viewer", "waited", lookups.trail),
}
