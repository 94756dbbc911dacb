"""Keeping credentials out of whatever is printed or logged."""

import re

_USER_INFO = re.compile(r"(?<=://)[^\s'\"]*@")
_SECRET_PARAMETER = re.compile(
    r"(?i)([?&;][\w.-]*(?:password|pwd|secret|token|key|signature)[\w.-]*=)[^\s&;'\"]+"
)


def redact(text: str) -> str:
    """`text` without the user, the password and the secret parameters of any URI in it."""
    return _SECRET_PARAMETER.sub(r"\1***", _USER_INFO.sub(_hide_user, text))


def _hide_user(match: re.Match[str]) -> str:
    is_path = match[0].startswith("/")
    return match[0] if is_path else "***@"
