"""Check a page in Chromium with axe-core, which the package axe-playwright-python bundles."""


def assert_accessible(page):
    """The page as it is now breaks none of axe's rules: WCAG A and AA, and best practices."""
    # The `browser` fixture says so if Playwright is missing.
    from axe_playwright_python.sync_playwright import Axe

    results = Axe().run(page)
    assert results.violations_count == 0, results.generate_report()
