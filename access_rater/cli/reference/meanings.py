"""What each reason, topic and metric means, in Markdown. A test holds the names to the code's."""

from typing import NamedTuple


class Suspension(NamedTuple):
    meaning: str
    remedy: str = "{usual}"  # `{usual}` stands for the remedy that `suspense` prints


_RESEND = "Then send the records again, and write the items off."
_SEND_JSON = (
    "In Kafka Connect, set `value.converter=org.apache.kafka.connect.json.JsonConverter`. In a "
    f"producer, set a JSON `value.serializer`. {_RESEND}"
)
_MEND_THE_FILE = "Mend the company file, then `recycle`. Or correct the event, and write this off."

SUSPENDED = {
    "unknown_office": Suspension("Its office is not in the company file."),
    "unknown_customer": Suspension("Its customer, CIC or trunk group is not in the company file."),
    "unknown_tariff": Suspension("It names a tariff that the company file lacks.", _MEND_THE_FILE),
    "no_rate": Suspension("The tariff or the company file lacks something that its price needs."),
    "account_is_carrier": Suspension("Its subscriber's account is a carrier's id.", _MEND_THE_FILE),
    "held": Suspension("A [source's rule](../sources.md) or its reader holds it for a person."),
    "conflict": Suspension("Its identity is taken by an event with other values."),
    "future_dated": Suspension("It is over a day ahead of the clock."),
    "too_old": Suspension("Its month is past the time for which events are remembered."),
    "malformed": Suspension("It cannot be read. The message names the field."),
    "too_large": Suspension(
        "It is over 64 KiB. The item has its first 64 KiB, and the rest stays at its `origin`.",
        "Send a corrected copy, and write the item off.",
    ),
    "missing_start": Suspension("The call lacks the time at which its access minutes start."),
    "missing_end": Suspension("The call lacks the time at which they end."),
    "negative_duration": Suspension("The call ends before it starts."),
    "too_long": Suspension(
        "The call is longer than the tariff allows.",
        "{usual} Otherwise send a corrected copy, and write the item off.",
    ),
    "duration_disagrees": Suspension(
        "The call's own duration cannot fit its times. The likely cause is a wrong zone or unit.",
        "{usual} If it came straight to Kafka, send a corrected copy, and write the item off.",
    ),
    "crowded_channel": Suspension(
        "Its `carrier_channel` has too many rows to be one channel.",
        "Send it again with the right name, and write the item off.",
    ),
    "avro": Suspension("It seems to be Avro. Avro with no header is `malformed`.", _SEND_JSON),
    "protobuf": Suspension(
        "It seems to be Protobuf. Only the bytes tell it from Avro, so either name can be wrong.",
        "As for `avro`.",
    ),
    "array": Suspension(
        "It is a JSON array, and not one event.",
        f"Turn the sender's batch mode off, or use Logstash's `split` filter. {_RESEND}",
    ),
    "logstash_plain": Suspension(
        "It is a line of Logstash's plain codec.",
        f"Set `codec => json` in Logstash's `kafka` output. {_RESEND}",
    ),
    "internal_error": Suspension("The product has a bug. The worker's log has the traceback."),
}

SKIPPED = {
    "duplicate": "It was received before.",
    "overlap": "Its whole time is billed with "
    "[another row of its channel](../readings.md#time-on-a-channel).",
    "deleted": "It is a tombstone, or reports that a database row was deleted. It reverses no "
    "charge: `void` does that.",
    "never_started": "The call has an end, but no start signal and no answer.",
    "unanswered": "The call was not answered, and the tariff bills answered calls only.",
    "repeat_query": "It is a second toll-free query for one office, month and `call_id`.",
    "already_queried": "It is an LNP query for a call that had been queried before it arrived.",
    "not_portable": "It is a tandem's LNP query for a number whose NXX is not portable.",
    "not_ported_out": "It is an end office's LNP query for a number that was not ported out.",
    "no_charge": "It is a service that is free, waived or too short.",
    "not_a_call": "Its [file reader](../sources.md) set it aside as no call, such as a trailer.",
    "not_access_traffic": "Its file reader or a source's rule set it aside as no carrier's call.",
    "no_setup": "It is a release whose call's set-up is "
    "[in no file](../switches.md#calls-that-span-files).",
    "voided": "`void` [took it back](../month-end.md#correcting-a-month).",
    "replaced": "A correction billed another copy of it in its place.",
    "written_off": "It was suspended, and then given up.",
}

# Of a topic that has a schema, this is what follows the schema's own description.
TOPICS = {
    "cdr": "",
    "lnp-query": "",
    "toll-free-query": "",
    "line": "",
    "service": "",
    "rated-usage": "Its corrections follow it.",
    "skipped": "It has no key.",
    "suspense": "It has no key.",
    "monthly-totals": "Its key is `[customer, period, office, element, jurisdiction, rate]`, "
    "and then any `other_state`.",
    "daily-usage": "It has calls, time and amounts. Its key is `[customer, day, office]`.",
    "statements": "Its key is `customer/period/part`.",
    "manifests": "Its key is the period.",
    "accounts": "Its key is the customer.",
    "audit-trail": "Its key is the action's `id`.",
    "configurations": "Every version of the company file that has been in use.",
    "internal.deployment": "What the deployment is made of, for [a repair](../repairing.md).",
    "internal.particulars": "What each bill shows beside its statement, such as addresses.",
    "internal.rate-changelog": "The state and positions of the stage that rates events.",
    "internal.resolved": "The suspense items that have been recycled or written off.",
    "internal.route-changelog": "The state and positions of the stage that reads the inputs.",
    "internal.routed": "Events on their way to the stage that rates them.",
    "internal.runs": "The progress of closes and corrections.",
    "internal.status": "The workers' counts.",
    "internal.sums": "Charges on their way to the stage that adds them up.",
    "internal.total-changelog": "The state and positions of the stage that adds charges up.",
    "internal.users": "The console's [users](../security.md#users) and their logins.",
}

METRICS = {
    "events_total": "Outcomes given, by corrections too.",
    "minute_usage_total": "Access minutes, before rounding. `entry` is `credit` for what a batch "
    "takes back. A minute that is billed in components counts once, under its whole element.",
    "queries_total": "Database queries, counted as minutes are.",
    "amount_dollars_total": "Charges before rounding, by component. `entry` is as for minutes.",
    "lag_records": "Offsets not yet committed. A record on an internal topic holds up to 1,000 "
    "events.",
    "batch_seconds": "The time to compute and commit a batch.",
    "end_to_end_seconds": "The time from an input's Kafka timestamp to its committed outcome, for "
    "one event in 64 and at least one in each batch.",
    "last_commit_age_seconds": "The wait of the partition that has waited longest. When none "
    "waits, the time since a commit, or since the start.",
    "wait_seconds": "How long records have waited there with no commit, or 0 when none wait. It "
    "shows which partition is stuck. During a backlog, `internal.sums` waits up to 30 seconds on "
    "purpose.",
    "topic_warnings": "How many topic settings put records at risk. The log names each.",
    "ready": "1 while `/readyz` answers 200.",
    "restarts_total": "Restarts of this process by its `worker` command.",
    "config_info": "The configuration that this process is using.",
    "config_reloads_total": "Changed company files. `result` is `accepted` or `refused`.",
    "config_refused": "1 while the company file on disk is refused.",
    "office_last_rated_timestamp_seconds": "When this process last rated an office's usage.",
    "closed_through_timestamp_seconds": "The end of the last month closed. It is 0 until the "
    "process has rated something after a close.",
    "account_entries": "The [accounts'](../accounts.md) entries so far. Every worker counts them "
    "all, so take the `max`.",
    "account_entry_dollars": "The amounts of those entries. Take the `max` here too.",
    "account_last_payment_timestamp_seconds": "When a payment was last recorded, or 0 before any.",
}
