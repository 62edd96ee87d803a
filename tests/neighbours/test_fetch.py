"""arfdesk fetches from a real Dovecot over TLS, by password and by XOAUTH2."""

import contextlib
import http.server
import json
import threading
import unittest
import urllib.parse

from desk import Desk
from dovecot import LOGIN, Dovecot
from imap import SEEN, Imap

SECRET, TOKEN = "sample-secret", "t" * 2000


class Provider(http.server.BaseHTTPRequestHandler):
    """Gives arfdesk a token for its secret, and tells Dovecot whose that is."""

    def do_POST(self):
        form = dict(urllib.parse.parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if self.path == "/token":
            is_known = form["client_secret"] == SECRET
            answer = {"access_token": TOKEN if is_known else "forged", "expires_in": 1}
        else:
            answer = {"active": form["token"] == TOKEN, "email": LOGIN}
        body = json.dumps(answer).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class FetchTest(unittest.TestCase):
    def setUp(self):
        stack = self.enterContext(contextlib.ExitStack())
        provider = stack.enter_context(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Provider))
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        stack.callback(provider.shutdown)
        self.url = f"http://127.0.0.1:{provider.server_port}"
        self.dovecot = Dovecot(stack, Desk(stack).maildir, f"{self.url}/introspect")
        self.imap = Imap(stack, self.dovecot)
        self.imap.create("Junk")
        self.imap.append("alpha")
        self.imap.append("bravo", SEEN)
        self.imap.append("charlie", folder="Junk")
        self.desk = Desk(stack)

    def subjects(self):
        rows = self.desk.arfdesk("list", "--format", "json").splitlines()
        return sorted(json.loads(row)["subject"].split()[-1] for row in rows)

    def use_secret(self, secret):
        oauth = f'token_url = "{self.url}/token"\nclient_id = "desk"\nclient_secret_command = "echo {secret}"'
        self.desk.configure(self.dovecot.fetch_section(f'oauth = "work"\n[oauth.work]\n{oauth}'))

    def test_by_password_and_the_server_stays_as_it_was(self):
        before = self.imap.contents()
        self.desk.configure(self.dovecot.fetch_section())
        self.desk.arfdesk("fetch")
        self.assertEqual(self.imap.contents(), before)
        self.imap.append("delta")
        self.assertIn("fetched 1 new message", self.desk.arfdesk("fetch"))
        self.assertEqual(self.subjects(), ["alpha", "bravo", "charlie", "delta"])

    def test_by_xoauth2(self):
        self.use_secret(SECRET)
        self.desk.arfdesk("fetch")
        self.assertEqual(self.subjects(), ["alpha", "bravo", "charlie"])
        self.use_secret("wrong")
        self.assertIn("the login as abuse failed", self.desk.arfdesk("fetch", status=2))

    def test_an_unknown_certificate_is_refused(self):
        self.desk.configure(self.dovecot.fetch_section().replace("ca_file", "#"))
        self.assertIn("fetch.abuse.ca_file", self.desk.arfdesk("fetch", status=2))
        self.assertEqual(list((self.desk.maildir / "new").iterdir()), [])
