from playwright.sync_api import expect

from webapp.accounts.links import new_sign_in_path
from webapp.accounts.models import ApiToken

PASSWORD = "sea cable at dawn"


def sign_in(page, username, password):
    page.get_by_label("User name").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def from_menu(page, item):
    page.locator(".user-menu summary").click()
    page.locator(".user-menu").get_by_text(item).click()


def forgive(page, status):
    """Chromium logs a page's own refusal as an error."""
    assert page.problems
    assert all(f"status of {status}" in problem for problem in page.problems)
    page.problems.clear()


def test_a_laptop_user_comes_by_link_sets_a_password_and_signs_in_with_it(open_page, check_accessibility):
    page, link = open_page(width=390), new_sign_in_path()
    page.goto(link)
    from_menu(page, "Password")
    expect(page.get_by_role("heading", name="Set a password")).to_be_visible()
    check_accessibility(page)
    for field in page.get_by_label("New password").all():
        field.fill(PASSWORD)
    page.get_by_role("button", name="Set password").click()
    expect(page.get_by_text("Sign in with it as admin")).to_be_visible()
    from_menu(page, "Sign out")
    page.wait_for_url("**/sign-in/")

    page.goto(link)
    expect(page.get_by_text("faultline sign-in-link")).to_be_visible()
    check_accessibility(page)
    forgive(page, 403)
    page.get_by_role("link", name="Sign in with a password").click()
    sign_in(page, "admin", "wrong")
    expect(page.get_by_role("alert")).to_contain_text("wrong")
    check_accessibility(page)
    sign_in(page, "admin", PASSWORD)
    expect(page.locator(".user-menu")).to_contain_text("admin")


def test_an_administrator_creates_an_account_and_deactivates_it(open_page, administrator, check_accessibility):
    page, colleague = open_page(administrator), open_page()
    page.goto("/accounts/")
    page.get_by_role("link", name="New account").click()
    page.get_by_label("User name").fill("ada")
    page.get_by_label("Viewer:").check()
    for field in page.get_by_label("Password").all():
        field.fill(PASSWORD)
    check_accessibility(page)
    page.get_by_role("button", name="Create account").click()
    expect(page.get_by_role("row", name="ada")).to_contain_text("Viewer")
    check_accessibility(page)

    colleague.goto("/lines/")
    sign_in(colleague, "ada", PASSWORD)
    expect(colleague.get_by_role("heading", name="Lines", exact=True)).to_be_visible()

    page.get_by_role("link", name="ada").click()
    page.get_by_label("Active").uncheck()
    check_accessibility(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="ada")).to_contain_text("Inactive")
    colleague.reload()
    expect(colleague.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_token_works_until_it_is_revoked_and_its_name_stays_text(page, check_accessibility):
    page.goto("/accounts/tokens/")
    page.get_by_label("Name").fill("<i>Gateway</i>")
    page.get_by_role("button", name="Create token").click()
    headers = {"Authorization": f"Bearer {page.get_by_label('New token').input_value()}"}
    expect(page.get_by_role("rowheader")).to_have_text("<i>Gateway</i>")
    check_accessibility(page)
    assert page.request.get("/api/lines/", headers=headers).status == 200

    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("is revoked")).to_be_visible()
    assert (page.request.get("/api/lines/", headers=headers).status, ApiToken.objects.count()) == (401, 0)


def test_the_reference_leads_from_a_call_to_the_fields_of_its_document(page, check_accessibility):
    page.goto("/api/")
    call = page.locator("details", has_text="Store a line")
    call.locator("summary").click()
    call.get_by_role("link", name="Line", exact=True).click()
    page.locator("#Line").get_by_role("link", name="Section").click()
    expect(page.locator("#Section").get_by_role("row", name="length_km required")).to_contain_text("≥ 0.001")
    check_accessibility(page)


def test_a_script_in_a_pages_markup_does_not_run(page):
    markup = "<img src='/static/favicon.svg' onload='window.ran = true'>"
    page.goto("/accounts/tokens/")
    with page.expect_console_message(lambda message: "Content Security Policy" in message.text):
        page.evaluate("markup => document.body.insertAdjacentHTML('beforeend', markup)", markup)
    assert page.evaluate("window.ran") is None
    page.problems.clear()
