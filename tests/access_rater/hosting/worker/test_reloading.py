import os
import random
import signal

from tests.support.company import COMPANY, CONFIG, call, config_of
from tests.support.deployment import eventually, json_lines

CHANGED = COMPANY.replace('["0902"]', '["0902", "9999"]')


def test_a_changed_company_file_takes_effect_and_a_broken_one_never_does(deployment):
    worker = deployment.start_worker().wait_until_ready()
    changed = config_of(CHANGED).hash
    deployment.config.write_text(CHANGED)
    eventually(lambda: worker.metric("config_reloads_total", result="accepted") == 1)
    assert worker.metric("config_info", hash=CONFIG.hash) == worker.metric("restarts_total") == 0
    deployment.publish(call(cic="9999"))

    too_large = f"{COMPANY}# {random.Random(1).randbytes(1_000_000).hex()}\n"
    for number, text in enumerate((too_large, COMPANY + "surprise = 1\n"), 1):
        deployment.config.write_text(text)
        eventually(lambda n=number: worker.metric("config_reloads_total", result="refused") == n)
    errors = [entry for entry in json_lines(worker.log) if "refused" in entry["message"]]
    assert "one Kafka record" in errors[0]["message"]
    assert "surprise" in errors[1]["message"]
    assert worker.metric("config_refused") == worker.metric("config_info", hash=changed) == 1

    os.kill(errors[0]["pid"], signal.SIGTERM)
    eventually(lambda: worker.metric("restarts_total") == 1)
    assert worker.metric("config_info", hash=changed) == 1
    assert [line["customer"] for line in deployment.totals()] == ["ZENITH"]
    assert [record["config"] for record in deployment.records("rated-usage")] == [changed]
    assert changed.encode() in [message.key() for message in deployment.messages("configurations")]
