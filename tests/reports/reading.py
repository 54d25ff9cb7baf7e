"""Reading pages and workbooks back, and writing figures as a reader expects to find them."""

import io
import re
from datetime import datetime
from html import unescape
from html.parser import HTMLParser

import openpyxl

from monitoring.months import Month
from tests.reports import render


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(re.sub(r"<style>.*?</style>", "", html, flags=re.S))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.tags.append({"tag": tag, **dict(attrs)})

    def handle_data(self, data):
        self.text += data

    def styled(self, style):
        return [tag for tag in self.tags if tag.get("class") == style]


def words(markup):
    """The text, with a space for each tag."""
    return " ".join(unescape(re.sub("<[^>]+>", " ", markup)).split())


def section(html, name):
    found = re.search(f'<section id="{name}">.*?</section>', html, re.S)
    return found and found[0]


def lead(markup):
    """The opening sentences of a page or a section."""
    return words(re.search('<p class="lead">(.*?)</p>', markup, re.S)[1])


def table(html, after):
    """The rows of the first table after some markup, each as the text of its cells."""
    markup = html[html.index(after) :].partition("</table>")[0]
    rows = re.findall("<tr.*?</tr>", markup, re.S)
    return [[words(cell) for cell in re.findall("<t[hd][ >].*?</t[hd]>", row, re.S)] for row in rows]


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(render.workbook(result)))


def column(sheet, heading):
    [cells] = (cells for cells in sheet.iter_cols(min_row=4) if cells[0].value == heading)
    return cells[1:]


def values(sheet, heading):
    return [cell.value for cell in column(sheet, heading)]


def number(text):
    return float(text.replace("−", "-").replace(",", ""))


def percent(value):
    return f"{value:.1%}".replace("-", "−")


def points(gain):
    return f"{100 * gain:+.1f}".replace("-", "−")


def month_name(month, ago=0):
    return f"{datetime.strptime(str(Month.parse(month) - ago), '%Y-%m'):%B %Y}"
