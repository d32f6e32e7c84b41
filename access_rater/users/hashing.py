"""Passwords are hashed with Argon2id. Tokens are long and random, so SHA-256 is enough."""

import hashlib
import secrets
import unicodedata

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from rating.errors import ConfigError

PASSWORD_LENGTHS = range(10, 1025)
SCRIPT_PREFIX = "art_"  # tells a script's token from the console's

_hasher = PasswordHasher()


def hash_password(password: str) -> str:
    if len(password) not in PASSWORD_LENGTHS:
        raise ConfigError(
            f"A password needs {PASSWORD_LENGTHS[0]} to {PASSWORD_LENGTHS[-1]:,} characters. "
            "A few unrelated words make a good one."
        )
    return _hasher.hash(_as_bytes(password))


def is_password(password: str, password_hash: str | None) -> bool:
    """Returns whether the password is right.

    It takes as long where there is no hash, so that the time does not tell who is a user.
    """
    if password_hash is None:
        _hasher.hash(_as_bytes(password))
        return False
    try:
        return _hasher.verify(password_hash, _as_bytes(password))
    except (VerificationError, InvalidHashError):
        return False


def new_token(prefix: str = "") -> str:
    return prefix + secrets.token_urlsafe(32)


def hash_token(token: str) -> str:
    return hashlib.sha256(token.encode("utf-8", "replace")).hexdigest()


def _as_bytes(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode("utf-8", "replace")
