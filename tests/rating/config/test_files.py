from rating.config.files import decode_text
from tests.support.company import COMPANY, CONFIG, config_of


def test_one_windows_byte_does_not_spoil_the_rest_of_a_utf8_file():
    assert decode_text("Peña ".encode() + b"\x80\r\n") == "Peña €\n"


def test_no_break_spaces_in_pasted_settings_are_spaces():
    assert config_of(COMPANY.replace(" = ", "\xa0=\xa0")).company == CONFIG.company
