"""What an eye would catch in a drawing."""

CROWDED = """within => {
  const texts = [...document.querySelectorAll(`${within} text`)].map((text) => [text, text.getBoundingClientRect()])
    .filter(([, box]) => box.width);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  return texts.filter(([text, box]) => box.left < 0 || box.right > innerWidth
    || texts.some(([other, its]) => other !== text && meet(box, its))).map(([text]) => text.textContent);
}"""


def crowded_texts(page, within):
    """The texts of the drawings under a selector that overlap another, or leave the page."""
    return page.evaluate(CROWDED, within)
