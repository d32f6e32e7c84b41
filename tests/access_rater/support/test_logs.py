import json
import logging
import sys

import pytest

from access_rater.support.logs import start_logging


@pytest.fixture(autouse=True)
def _logging_is_put_back():
    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    yield
    root.handlers[:], root.level = handlers, level


def test_a_worker_logs_json_off_a_terminal(capsys):
    start_logging("info", service=True)
    logging.getLogger("streams").info('two\nlines and a "quote" \udcff')
    assert json.loads(capsys.readouterr().err)["message"] == 'two\nlines and a "quote" \\udcff'


def test_a_worker_logs_plain_lines_on_a_terminal_with_controls_spelled_out(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    start_logging("info", service=True)
    logging.getLogger("streams").warning("\x1b[2Jname")
    line = capsys.readouterr().err
    assert " WARNING " in line
    assert line.endswith("\\x1b[2Jname\n")


def test_a_librarys_flood_becomes_one_line_and_its_debug_output_none(capsys):
    start_logging("info", service=True)
    logging.getLogger("aiokafka.producer").debug("sending 4045550100")
    for _ in range(500):
        logging.getLogger("aiokafka.client").error("cannot connect")
    assert [json.loads(line)["message"] for line in capsys.readouterr().err.splitlines()] == [
        "cannot connect"
    ]
