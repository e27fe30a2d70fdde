"""The page in a real browser."""

import shutil

import pytest

sync_api = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
expect = sync_api.expect


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Debian's chromium")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    context, errors = browser.new_context(viewport={"width": 1200, "height": 800}), []

    def page_of(server):
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(server.address)
        expect(page.locator("#keys")).to_contain_text("Accept")
        return page

    yield page_of
    context.close()
    assert not errors


def extents(page):
    return sorted({bar.get_attribute("data-extent") for bar in page.locator(".bar").all()})


def drag(page, first, last):
    page.locator(".word").nth(first).hover()
    page.mouse.down()
    page.locator(".word").nth(last).hover()
    page.mouse.up()


def keys(page, text):
    for key in text.split():
        page.keyboard.press(key)


def accept(page, key="Enter"):
    place = int(page.input_value("#place"))
    with page.expect_response("**/accept"):
        keys(page, key)
    expect(page.locator("#place")).to_have_value(str(place + 1))


def answer(page, key, text):
    keys(page, key)
    page.fill("#answer", text)
    keys(page, "Enter")


def lines(tmp_path):
    return (tmp_path / "trees.ptb").read_text("utf-8").splitlines()[1:]


def test_mouse_keys_and_naming(serve, visit, tmp_path):
    page = visit(server := serve())
    expect(page.locator("#kind")).to_have_text("This is a proposal.", timeout=60_000)
    keys(page, "x")
    for first, last in ((1, 2), (0, 1), (4, 3), (2, 4)):
        drag(page, first, last)
    assert extents(page) == ["0-2", "0-6", "2-5", "3-5"]
    page.click("[data-extent='2-5']")
    assert "2-5" not in extents(page)
    keys(page, "u")
    accept(page)
    expect(page.locator("#count")).to_have_text("1 tree, 11 sentences to go")
    keys(page, "x ArrowRight Shift+ArrowRight Space ArrowRight ArrowRight Shift+ArrowRight Space")
    keys(page, "Delete Control+z ArrowRight ArrowDown")
    answer(page, "l", "Subject")
    answer(page, "n", "<b>check</b>")
    expect(page.locator("#note")).to_have_text("Note: <b>check</b>")
    accept(page)
    accept(page, "s")
    assert lines(tmp_path) == [
        "((The dog) (chased (a cat)) .)",
        "# note: <b>check</b>",
        "((Subject: A bird) sang (in the) garden .)",
        "# skipped: The cat saw the bird .",
    ]
    for _ in range(5):
        keys(page, "x ArrowRight Shift+ArrowRight Space")
        accept(page)
    server.wait()
    page.locator(".category", has=page.get_by_text("The dog", exact=True)).first.locator(
        "input"
    ).fill("NP")
    keys(page, "Enter")
    expect(page.locator("#message")).to_contain_text("now labelled NP")
    assert lines(tmp_path)[0].startswith("((NP: The dog)") and "Subject" in lines(tmp_path)[2]
    page.click("#unname")
    expect(page.locator("#unname")).to_be_hidden()
    assert "NP" not in "".join(lines(tmp_path)) and page.locator("#plot circle").count() == 7


def test_boundaries_scripts_and_a_second_tab(serve, visit, tmp_path):
    text = "犬が走った猫も走った\nאני אוהב את הבית\n<img src=x onerror=alert(1)>\nthe end\n"
    page = visit(server := serve(text, "--input", "tokens"))
    other = visit(server)
    answer(page, "w", "犬 が 走った 猫 も 走った")
    keys(page, "ArrowRight ArrowRight ArrowRight b")
    accept(page)
    keys(other, "Enter")
    expect(other.locator("#message")).to_contain_text("Nothing was overwritten")
    expect(page.locator("#board")).to_have_text("猫も走った")
    accept(page)
    expect(page.locator("#board")).to_have_attribute("dir", "rtl")
    keys(page, "x ArrowLeft Shift+ArrowLeft Space")
    bar, first = (
        page.locator(name).first.bounding_box() for name in ("[data-extent='0-2']", ".word")
    )
    assert abs(bar["x"] + bar["width"] - first["x"] - first["width"]) < 5
    accept(page)
    keys(page, "j")
    expect(page.locator(".word")).to_have_count(5)
    assert not page.locator("#board img").count()
    keys(page, "x")
    accept(page)
    expect(page.locator("#kind")).to_have_text("There are no more sentences.")
    keys(page, "PageUp")
    expect(page.locator(".word")).to_have_count(5)
    keys(page, "ArrowLeft ArrowLeft ArrowLeft b")
    accept(page)
    assert lines(tmp_path) == [
        "(犬 が 走った)",
        "(猫も走った)",
        "((אני אוהב) את הבית)",
        "(<img src=x onerror=alert-LRB-1-RRB->)",
        "(the end)",
    ]
