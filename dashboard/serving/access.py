"""Who may see the page: this machine's user, or whoever has signed in."""

import asyncio
import ipaddress
import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler, decode_signed_value
from tornado.websocket import WebSocketHandler

from ...data.project import ProjectError
from ...data.review.people import People
from ...data.support.folders import local_user
from .connections import guard

COOKIE, DAYS = "mtsift_user", 14
WRONG_PASSWORD_DELAY = 1.0  # seconds; attempts take turns, so guessing is slow
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")
_FORM = """<!doctype html><html lang="en"><meta charset="utf-8"><title>mtsift</title>
<link rel="icon" href="data:,">
<body style="font:15px system-ui,sans-serif;max-width:18em;margin:15vh auto"><h1>mtsift</h1>
<form method="post">{token}<p>{problem}</p>
<p><label>Name<br><input name="name" autocomplete="username" autofocus required></label></p>
<p><label>Password<br><input name="password" type="password" required></label></p>
<button>Sign in</button></form></body></html>"""


@dataclass(frozen=True)
class Admission:
    """`holds` says whether it still does."""

    name: str
    signed_in: bool
    holds: Callable[[], bool] = lambda: True


@dataclass(frozen=True)
class Pass:
    """One sign-in. It lapses when its person signs out, is removed or gets another password."""

    people: People
    sign_outs: Counter[str]  # by name, kept up to date
    name: str
    seal: str
    earlier_sign_outs: int

    def holds(self) -> bool:
        return self.sign_outs[self.name] == self.earlier_sign_outs and self.has_access()

    def has_access(self) -> bool:
        """Signed in or not: work on the survey outlasts Sign out, as it does a closed tab."""
        try:
            return bool(self.seal) and self.seal == self.people.seal(self.name)
        except ProjectError:  # whoever cannot be checked is not let in
            return False


def is_loopback(address: str | None) -> bool:
    try:
        parsed = ipaddress.ip_address(address or "")
    except ValueError:
        return address == "localhost"
    return bool((getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback)


def admit(
    remote_ip: str | None, headers: Mapping[str, str], signed_in_as: str | None, needs_sign_in: bool
) -> Admission | None:
    if signed_in_as:
        return Admission(signed_in_as, True)
    # Behind a proxy, everyone seems to come from this machine.
    proxied = any(name.lower() in _PROXY_HEADERS for name in headers)
    if needs_sign_in or proxied or not is_loopback(remote_ip):
        return None
    return Admission(local_user(), False)


class PasswordSignIn(AuthProvider):  # type: ignore[misc]
    """A password for each person, checked against the project's hashes."""

    def __init__(self, people: People, secret: str) -> None:
        self._people, self._secret = people, secret
        self._sign_outs: Counter[str] = (
            Counter()
        )  # a restart has a new secret, and ends every sign-in
        super().__init__()

    def pass_of(self, request: Any) -> Pass | None:
        cookie = request.cookies.get(COOKIE)
        value = decode_signed_value(self._secret, COOKIE, cookie.value if cookie else "", DAYS)
        found = Pass(self._people, self._sign_outs, *json.loads(value)) if value else None
        return found if found and found.holds() else None

    @property
    def get_user(self) -> Any:
        def user(handler: RequestHandler) -> str | None:
            found = self.pass_of(handler.request)
            # Bokeh hands this on to the page's session, and does not put it in the page.
            handler.request.sign_in_pass = found  # type: ignore[attr-defined]
            if found and isinstance(handler, WebSocketHandler):
                guard(handler, found.holds)
            return found.name if found else None

        return user

    @property
    def login_url(self) -> str:
        return "/login"

    @property
    def logout_url(self) -> str:
        return "/logout"

    @property
    def login_handler(self) -> Any:
        people, turn, pass_of = self._people, asyncio.Lock(), self.pass_of
        sign_outs = self._sign_outs

        class SignIn(RequestHandler):
            def get(self, problem: str = "") -> None:
                if self.request.query == "state":  # a page asks why it has lost its connection
                    self.write("signed in" if pass_of(self.request) else "signed out")
                    return
                if not problem and "signed-out" in self.request.query_arguments:
                    problem = "You are signed out, in all your tabs. Sign in again to go on."
                self.set_header("X-Frame-Options", "DENY")
                self.write(_FORM.format(token=self.xsrf_form_html(), problem=problem))

            async def post(self) -> None:
                self.check_xsrf_cookie()
                name, password = (
                    self.get_body_argument("name", ""),
                    self.get_body_argument("password", "", strip=False),
                )
                async with turn:
                    if not await asyncio.to_thread(people.verify, name, password):
                        await asyncio.sleep(WRONG_PASSWORD_DELAY)
                        self.set_status(403)
                        return self.get("That name and password do not match.")
                secure = "https" in (
                    self.request.protocol,
                    self.request.headers.get("X-Forwarded-Proto"),
                )
                # Without their cookie, whoever used this browser before could not end their tabs.
                if (earlier := pass_of(self.request)) and earlier.name != name:
                    sign_outs[earlier.name] += 1
                value = json.dumps([name, people.seal(name), sign_outs[name]])
                self.set_signed_cookie(
                    COOKIE, value, DAYS, httponly=True, samesite="Lax", secure=secure
                )
                # Only the query of the link that they came by, so that it cannot lead elsewhere.
                query = self.get_query_argument("next", "").partition("?")[2]
                return self.redirect(f"./?{query}" if query.isprintable() else "./")

        return SignIn

    @property
    def logout_handler(self) -> Any:
        sign_outs, pass_of = self._sign_outs, self.pass_of

        class SignOut(RequestHandler):
            def get(self) -> None:
                if found := pass_of(self.request):
                    sign_outs[found.name] += 1
                self.clear_cookie(COOKIE)
                self.redirect("login?signed-out")

        return SignOut
