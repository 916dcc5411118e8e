"""The dashboard in a real browser."""
import http.server
import threading
import unittest

from browser import CHROMIUM, Browser
from serving import ENDLESS, LOOPBACK, SMALL, THIRDS_SCRIPT, ServerTest, until

MARKUP = "<img src=x onerror=alert(1)>.lp"


class EmptyPage(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<title>elsewhere</title><form method=post></form>")

    def log_message(self, *_):
        pass


@unittest.skipUnless(CHROMIUM, "there is no Chromium")
class Dashboard(ServerTest):
    def shows(self, part, text):
        until(lambda: text in (self.browser.value(f"byId('{part}').innerText") or ""), pause=0.1)

    def enter(self, selector, value):
        self.browser.value(f"""{{
            const field = document.querySelector('{selector}');
            field.value = '{value}';
            field.dispatchEvent(new Event('input', {{bubbles: true}}));
        }}""")

    def click(self, selector):
        """Once a user could."""
        button = f"document.querySelector('{selector}')"
        until(lambda: self.browser.value(f"{button}.offsetParent !== null"), pause=0.1)
        self.browser.value(f"{button}.click()")

    def test_a_jobs_life_and_another_sites_page(self):
        server = self.serve(*LOOPBACK)
        ada, bob = server.user("ada"), server.user("bob")
        ada.wait(ada.submit(b"Minimize\n<=", name="\u202e" + MARKUP))
        self.browser = browser = Browser(self.folder / "profile")
        self.addCleanup(browser.close)

        browser.call("Page.navigate", url=server.url.replace("//", f"//ada:{ada.token}@") + "/#1")
        for part in ("jobs", "title", "summary", "log"):
            self.shows(part, "?" + MARKUP)
        self.assertEqual(browser.value("document.images.length"), 0)

        browser.choose_file("#file", self.write("split.lp", ENDLESS))
        self.enter("#submit [name=priority]", 7)
        self.click("#submit button")
        self.shows("workers", "ada, job 2")
        self.shows("log", "nodes")
        self.assertEqual((ada.job(2)["name"], ada.job(2)["priority"]), ("split.lp", 7))
        until(lambda: browser.value("document.querySelectorAll('#plot path').length") == 2)
        until(lambda: browser.value("!byId('solution').hidden"))
        solution = browser.value("fetch(byId('solution').href).then((r) => r.text())")
        self.assertIn("=obj=", solution)

        other = bob.submit(ENDLESS)
        self.shows("holders", "ada has 1 worker · bob has 1 worker")
        self.assertNotIn(f"job {other}", browser.value("byId('workers').innerText"))
        bob.cancel(other)

        self.enter("#reorder input", -4)
        self.click("#reorder button")
        ada.when(2, lambda job: job["priority"] == -4)
        self.click("#hold")
        self.shows("summary", "held")
        self.click("#release")
        self.shows("summary", "running")
        self.click("#cancel")
        self.shows("summary", "cancelled")
        self.enter("#continue input", 0.2)
        self.click("#continue button")
        self.shows("summary", "(time limit)")
        self.assertEqual(ada.job(2)["options"], {"time_limit": "0.2"})

        browser.choose_file("#file", self.folder / "split.lp")
        browser.choose_file("#start", self.write("best.sol", solution))
        self.enter("#submit [name=time_limit]", 0.1)
        self.click("#submit button")
        self.shows("title", "Job 4")
        self.assertEqual((server.state / "jobs/4/start").read_text(), solution)
        self.assertEqual(ada.wait(4)["status"], "feasible")
        self.enter("#filter select", "failed")
        until(lambda: browser.value("byId('jobs').rows.length") == 1)

        number = ada.submit(THIRDS_SCRIPT, name="thirds.smt2")
        browser.value(f"location.hash = '#{number}'")
        self.shows("summary", "best 1/3 (approached)")

        self.check_that_another_site_changes_nothing(server, ada)

    def check_that_another_site_changes_nothing(self, server, ada):
        """The browser sends ada's password with that page's requests too."""
        site = http.server.ThreadingHTTPServer(("127.0.0.1", 0), EmptyPage)
        threading.Thread(target=site.serve_forever).start()
        self.addCleanup(site.server_close)
        self.addCleanup(site.shutdown)
        number, browser = ada.submit(SMALL, hold="true"), self.browser
        browser.call("Page.navigate", url=f"http://127.0.0.1:{site.server_port}/")
        until(lambda: browser.value("document.title") == "elsewhere")
        paths = ["jobs", "jobs/2/continue", f"jobs/{number}/release", "jobs/cancel?all=true"]
        for path in paths:
            browser.value(f"fetch('{server.url}/v1/{path}', "
                          "{method: 'POST', mode: 'no-cors', credentials: 'include'})")
        browser.value(f"document.forms[0].action = '{server.url}/v1/jobs/{number}/cancel';"
                      "document.forms[0].submit()")
        refusal = "of ada from 127.0.0.1: 403, another site's page"
        until(lambda: server.records().count(refusal) == len(paths) + 1)
        states = [job["state"] for job in ada.get("/v1/jobs")["jobs"]]
        self.assertEqual(states, ["held", "done", "done", "done", "failed"])


if __name__ == "__main__":
    unittest.main()
