"""Excel files for the tests. A cell is a value, or a value and its number format."""

import datetime as dt
import io

import xlsxwriter
import xlwt


def _styled(cell):
    if isinstance(cell, tuple):
        return cell
    return cell, "d-mmm-yy" if isinstance(cell, dt.date) else "General"


def xlsx(*, hidden=(), date_1904=False, **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "date_1904": date_1904}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for down, row in enumerate(rows):
                for across, (value, pattern) in enumerate(map(_styled, row)):
                    if str(value).startswith("#"):
                        sheet.write_formula(down, across, "=NA()", None, value)
                    elif value != "":
                        sheet.write(down, across, value, book.add_format({"num_format": pattern}))
    return content.getvalue()


def xls(**sheets):
    content, book = io.BytesIO(), xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, (value, pattern) in enumerate(map(_styled, row)):
                if str(value).startswith("#"):
                    sheet.row(down).set_cell_error(across, "#N/A!")
                else:
                    sheet.write(down, across, value, xlwt.easyxf(num_format_str=pattern))
    book.save(content)
    return content.getvalue()
