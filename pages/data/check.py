"""What is wrong with the statements, and where did every row go?"""

import streamlit as st

from core.reports.tables import csv_bytes
from core.statements.checks import DataCheck, check_statements
from pages.widgets import controls
from pages.widgets.display import download, escape, headline, show_table
from pages.widgets.jobs import compute
from pages.widgets.session import current_project
from pages.widgets.state import require_statements

LOOKS = {
    "Problem": ("Problems", ":red[:material/error:]", "Figures that are wrong, or may mislead."),
    "Caution": ("Cautions", ":orange[:material/warning:]", "Unusual, and worth a look."),
    "Note": ("Notes", ":gray[:material/info:]", "Normal in real statements."),
}
MOST_SHOWN = 25


def show_findings(check: DataCheck, severity: str) -> None:
    findings = [finding for finding in check.findings if finding.severity == severity]
    if not findings:
        return
    title, icon, meaning = LOOKS[severity]
    st.markdown(f"{icon} **{title}** &nbsp; :gray[{meaning}]")
    for number, finding in enumerate(findings[:MOST_SHOWN]):
        label = f"**{escape(finding.title)}.** {escape(finding.text)}"
        if not finding.count:
            st.container(border=True).markdown(label)
            continue
        name = f"{severity.lower()}-{number + 1}"
        with (details := st.expander(label, key=f"check.{name}", on_change="rerun")):
            if details.open:
                show_table(finding.listing, name, {"Row": "year"})
                if finding.count > len(finding.places):
                    st.caption(f"The first {len(finding.places):,} of {finding.count:,} rows.")
    if len(findings) > MOST_SHOWN:
        st.caption(f"{len(findings) - MOST_SHOWN:,} more are in the download.")


def show_ledger(check: DataCheck) -> None:
    for column, (label, rows) in zip(
        st.columns(4),
        {"Rows in": check.rows_in, "Used": check.used, "Set aside": len(check.set_aside)}.items(),
        strict=False,
    ):
        column.metric(label, f"{rows:,}")
    if len(check.set_aside):
        rows = st.column_config.NumberColumn(format="%,d")
        st.dataframe(check.reasons, hide_index=True, column_config={"Rows": rows})
        with st.expander("The rows set aside"):
            st.caption(
                "Models do not learn from these rows. Statements among them are still rated."
            )
            show_table(check.set_aside, "rows-set-aside", {"Row": "year"})


st.title("Data check")
statements, second = require_statements(), current_project().portfolio
if second is not None:
    files = {"first": statements, "second": second}
    titles = {key: file.title for key, file in files.items()}
    statements = files[controls.select("File", titles, "check.file", width=420)]
key = (statements.digest, statements.notices)
check = compute("check", key, lambda progress: check_statements(statements, progress))
headline(check.verdict)
show_ledger(check)
for severity in LOOKS:
    show_findings(check, severity)
if check.findings or len(check.set_aside):
    download("Download all findings", lambda: csv_bytes(check.details), "data-check.csv")
st.caption(
    "Checked: unreadable and error cells, balances, signs, jumps in scale, repeated periods, "
    "constant, sparse and collinear columns, denominators, and leaks of the outcome. Rows are "
    "numbered as in your file. The check changes no figure."
)
