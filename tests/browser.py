"""Headless Chromium, which can reach no host."""

import contextlib
import json
import shutil


class Browser:
    def __init__(self, driver):
        self.driver, self.run = driver, driver.execute_script

    def show(self, path, width, height=768):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self._address = path.as_uri()
        self.driver.get(self._address)
        assert self.run("return document.documentElement.scrollWidth") <= width

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def one(self, selector):
        element = self.all(selector)[0]
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.driver)

    def assert_quiet(self):
        """There was no message on the console, and no request but for the page itself."""
        assert self.driver.get_log("browser") == []
        log = self.driver.get_log("performance")
        events = [json.loads(entry["message"])["message"] for entry in log]
        sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        asked = {one["request"]["url"] for one in sent if one["documentURL"] == self._address}
        assert {url for url in asked if not url.startswith("data:")} == {self._address}


@contextlib.contextmanager
def chromium():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless", "no-sandbox", "disable-gpu", "window-size=1400,1000"
    for flag in (*flags, "host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield Browser(driver)
