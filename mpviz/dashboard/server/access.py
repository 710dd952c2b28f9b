"""How the server is reached and who is let in: the link, the token, and a proxy in front."""

import ipaddress
import re
import secrets
import socket
from urllib.parse import quote, unquote, unquote_to_bytes, urlencode

from jupyter_client.localinterfaces import public_ips
from jupyter_server.auth.identity import PasswordIdentityProvider
from tornado.web import RequestHandler

from mpviz.errors import InputError

ORIGIN_COOKIE = "mpviz-origin"


def base_url(prefix: str | None) -> str:
    """The prefix as a browser sends it, with a slash at both ends.

    >>> base_url(None), base_url("class/user/a.b@uni.edu"), base_url("/zoë/"), base_url("/zo%C3%AB")
    ('/', '/class/user/a.b@uni.edu/', '/zo%C3%AB/', '/zo%C3%AB/')
    """
    parts = [part for part in (prefix or "").split("/") if part]
    if not all(re.fullmatch(r"[\w%@~.+,=-]+", part) and unquote(part) not in (".", "..") for part in parts):
        raise InputError(f"--behind-proxy is {prefix!r}; expected a path such as /mpviz/.")
    return "/" + "".join(quote(part, safe="%@+,=") + "/" for part in parts)


def route_pattern(path: str) -> str:
    """Matches the path however a proxy has escaped it.

    >>> [bool(re.fullmatch(route_pattern("/a.b@c/"), sent)) for sent in ("/a.b@c/", "/a%2eb%40c/", "/axb@c/")]
    [True, True, False]
    """
    return "".join(f"(?:{re.escape(chr(byte))}|(?i:%{byte:02X}))" for byte in unquote_to_bytes(path))


def token_for(host: str, chosen: str | None = None) -> str | None:
    """Off loopback there is always a token.

    >>> token_for("localhost"), token_for("::1"), len(token_for("0.0.0.0", ""))
    (None, None, 24)
    """
    try:
        loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = host == "localhost"
    return chosen or (None if loopback else secrets.token_urlsafe(18))


def links(host: str, port: int, path: str, token: str | None) -> list[str]:
    """On all interfaces, the machine's name and then its addresses: few phones can look up a laptop's name.

    >>> links("::1", 8866, "/", "a b")
    ['http://[::1]:8866/?token=a+b']
    """
    if host in ("", "0.0.0.0", "::"):
        names = [socket.gethostname(), *(public_ips() if host != "::" else [])]
    else:
        names = [f"[{host}]" if ":" in host else host]
    query = f"?{urlencode({'token': token})}" if token else ""
    return [f"http://{name}:{port}{path}{query}" for name in names]


class BehindProxy(PasswordIdentityProvider):
    """Jupyter tells its own pages from other sites' by the Host header, which nginx and Apache rewrite by default.

    So a page puts its origin in a cookie, which another site cannot set.
    """

    def should_check_origin(self, handler: RequestHandler) -> bool:
        own_origin = unquote(handler.get_cookie(ORIGIN_COOKIE) or "")
        if own_origin and handler.request.headers.get("Origin") == own_origin:
            return False
        return super().should_check_origin(handler)
