from playwright.sync_api import expect

from tests.support.inbox import Inbox
from tests.support.storms import fault, recorded
from tests.support.web import run_queued

TABLE = "Line,From,To,Length (km),kV,R1 (Ω),X1 (Ω),R0 (Ω),X0 (Ω)\nHarbour 220 kV,North,South,{length},220,6,38,25,115\n"


def send(page, table):
    file = {"name": "lines.csv", "mimeType": "text/csv", "buffer": table.encode()}
    page.get_by_label("Spreadsheet or CSV file").set_input_files(file)
    page.get_by_role("button", name="Preview").click()


def test_from_a_register_of_lines_to_a_fault_on_the_desk(open_page, administrator, check_accessibility, tmp_path):
    page, inbox = open_page(administrator, width=390), Inbox(tmp_path / "inbox")
    page.goto("/lines/")
    page.get_by_role("link", name="Import a network").click()
    send(page, TABLE.format(length="far"))
    expect(page.get_by_role("row", name="Row 2")).to_contain_text("not a number")
    check_accessibility(page)
    send(page, TABLE.format(length=100))
    check_accessibility(page)
    page.get_by_role("button", name="Save 1 line").click()
    expect(page.get_by_text("1 line saved")).to_be_visible()

    inbox.drop(fault(22), "North")
    inbox.put("", recorded(fault(22), "South", name="loose"))
    inbox.settle()
    page.goto("/desk/")
    check_accessibility(page)
    page.get_by_role("link", name="Place…").click()
    page.get_by_label("Line", exact=True).select_option(label="Harbour 220 kV")
    page.get_by_role("button", name="Show its stations").click()
    page.get_by_label("Station").select_option("South")
    check_accessibility(page)
    page.get_by_role("button", name="Place on Harbour").click()
    expect(page.get_by_text("Nothing waits")).to_be_visible()
    run_queued()
    page.reload()
    expect(page.get_by_role("row", name="North, South")).to_contain_text("Phase A to earth, 22")

    page.get_by_role("link", name="Messages").click()
    page.get_by_label("E-mail address").fill("desk@example.org")
    page.get_by_role("button", name="Subscribe").click()
    expect(page.get_by_text("Your subscription is saved")).to_be_visible()
    check_accessibility(page)
