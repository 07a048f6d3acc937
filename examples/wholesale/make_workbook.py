"""Writes pelago.xlsx beside this file, with the same octets on every run."""

from datetime import date
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZipFile, ZipInfo

Cell = str | int | float | date

COVER: list[list[Cell]] = [
    ["Pelago Telecom (fictional)"],
    ["The rates are on the next worksheet. Times are in UTC."],
]
APRIL, JULY = date(2025, 4, 1), date(2025, 7, 1)
RATES: list[list[Cell]] = [
    ["Pelago Telecom: international termination"],
    ["Currency:", "EUR"],
    [],
    ["Destination", "Country Code", "Area Code", "Current Rate", "New Rate", "Valid From", "Change"],
    ["France", 33, "", 0.0052, 0.0052, APRIL, "Unchanged"],
    ["France Mobile", 33, "6, 7", 0.0230, 0.0230, APRIL, "Unchanged"],
    ["Italy", 39, "", 0.0061, 0.0061, APRIL, "Unchanged"],
    ["Spain", 34, "", 0.0045, 0.0045, APRIL, "Unchanged"],
    ["Spain Madrid", 34, 91, 0.0045, 0.0031, JULY, "Decrease"],
    ["Spain Mobile", 34, "6, 7", 0.0140, 0.0160, JULY, "Increase"],
    ["UK", 44, "", 0.0051, 0.0051, APRIL, "Unchanged"],
    ["UK Mobile", 44, 7, 0.0210, 0.0210, APRIL, "Unchanged"],
    ["UK Mobile Special", 44, "770-772", "", 0.0150, JULY, "New"],
    ["UK Premium", 44, 9, "", "", APRIL, "Blocked"],
]
WORKSHEETS = {"Cover": COVER, "Rates": RATES}

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"
TYPE = "application/vnd.openxmlformats"
# The second style shows a number as a date.
STYLES = (
    f"<styleSheet {MAIN}><fonts><font/></fonts><fills><fill/></fills><borders><border/></borders>"
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="14" applyNumberFormat="1"/></cellXfs></styleSheet>'
)


def cell(place: str, value: Cell) -> str:
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    if isinstance(value, date):
        return f'<c r="{place}" s="1"><v>{(value - date(1899, 12, 30)).days}</v></c>'
    return f'<c r="{place}"><v>{value}</v></c>'


def worksheet(rows: list[list[Cell]]) -> str:
    xml = ""
    for number, row in enumerate(rows, 1):
        cells = (
            cell(f"{chr(ord('A') + column)}{number}", value)
            for column, value in enumerate(row)
            if value != ""
        )
        xml += f'<row r="{number}">{"".join(cells)}</row>'
    return f"<worksheet {MAIN}><sheetData>{xml}</sheetData></worksheet>"


def relationships(targets: list[tuple[str, str]]) -> str:
    xml = "".join(
        f'<Relationship Id="r{number}" Type="{RELATION}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{xml}</Relationships>'


def content_types(targets: list[tuple[str, str]]) -> str:
    xml = f'<Default Extension="rels" ContentType="{TYPE}-package.relationships+xml"/>'
    for kind, target in [("sheet.main", "workbook.xml"), *targets]:
        content = f"{TYPE}-officedocument.spreadsheetml.{kind}+xml"
        xml += f'<Override PartName="/xl/{target}" ContentType="{content}"/>'
    return f'<Types xmlns="{SCHEMAS}/package/2006/content-types">{xml}</Types>'


def main() -> None:
    parts, targets, names = {"xl/styles.xml": STYLES}, [], ""
    for number, (name, rows) in enumerate(WORKSHEETS.items(), 1):
        parts[f"xl/worksheets/sheet{number}.xml"] = worksheet(rows)
        targets.append(("worksheet", f"worksheets/sheet{number}.xml"))
        names += f'<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>'
    targets.append(("styles", "styles.xml"))
    book = f'<workbook {MAIN} xmlns:r="{RELATION}"><sheets>{names}</sheets></workbook>'
    parts["xl/workbook.xml"] = book
    parts["xl/_rels/workbook.xml.rels"] = relationships(targets)
    parts["_rels/.rels"] = relationships([("officeDocument", "xl/workbook.xml")])
    parts["[Content_Types].xml"] = content_types(targets)
    # Nothing is compressed and no time is stored, so no library's version shows in the result.
    with ZipFile(Path(__file__).with_name("pelago.xlsx"), "w") as archive:
        for path, xml in sorted(parts.items()):
            archive.writestr(ZipInfo(path), xml)


if __name__ == "__main__":
    main()
