"""The dashboard in a real browser."""
import unittest

from browser import CHROMIUM, Browser
from serving import ENDLESS, ServerTest, until

MARKUP = "<img src=x onerror=alert(1)>.lp"


@unittest.skipUnless(CHROMIUM, "there is no Chromium")
class Dashboard(ServerTest):
    def test_upload_watch_download_and_cancel(self):
        server = self.serve("--listen", "127.0.0.1:0")
        ada = server.user("ada")
        ada.wait(ada.submit(b"Minimize\n<=", name=MARKUP))
        browser = Browser(self.folder / "profile")
        self.addCleanup(browser.close)

        def shows(part, text):
            until(lambda: text in (browser.value(f"byId('{part}').innerText") or ""), pause=0.1)

        browser.call("Page.navigate", url=server.url.replace("//", f"//ada:{ada.token}@") + "/#1")
        for part in ("jobs", "title", "summary", "log"):
            shows(part, MARKUP)
        self.assertEqual(browser.value("document.images.length"), 0)

        browser.choose_file("#file", self.write("split.lp", ENDLESS))
        browser.value("document.querySelector('[name=priority]').value = 7")
        browser.value("document.querySelector('#submit button').click()")
        shows("workers", "job 2")
        shows("log", "nodes")
        self.assertEqual((ada.job(2)["name"], ada.job(2)["priority"]), ("split.lp", 7))
        until(lambda: browser.value("document.querySelectorAll('#plot path').length") == 2)
        until(lambda: browser.value("!byId('solution').hidden"))
        self.assertIn("=obj=", browser.value("fetch(byId('solution').href).then((r) => r.text())"))

        browser.value("byId('cancel').click()")
        shows("summary", "cancelled")
        self.assertEqual(ada.job(2)["state"], "cancelled")


if __name__ == "__main__":
    unittest.main()
