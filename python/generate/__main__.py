"""Writes the generated sources of both packages. Run it through .ci/generate."""

import re
import sys
from pathlib import Path

import catalogue
import for_python
import for_r

ROOT = Path(__file__).resolve().parents[2]


def main(binary, *flags):
    for_both = {language: catalogue.read(binary, language) for language in ("python", "r")}
    wanted = {**for_python.files(for_both["python"]), **for_r.files(for_both["r"])}
    version = re.search("<Version>(.+)</Version>", (ROOT / "Directory.Build.props").read_text())[1]
    wanted = {ROOT / name: text.replace(catalogue.VERSION, version) for name, text in wanted.items()}
    description = ROOT / "r/DESCRIPTION"
    wanted[description] = re.sub("(?m)^Version: .*", f"Version: {version}", description.read_text())

    pages = (ROOT / "r/man").glob("*.Rd")
    extra = [page for page in pages if page not in wanted and catalogue.MARK in page.read_text(encoding="utf-8")]
    stale = [path for path, text in wanted.items() if not path.exists() or path.read_text(encoding="utf-8") != text]
    if "--check" in flags and (stale or extra):
        names = ", ".join(str(path.relative_to(ROOT)) for path in [*stale, *extra][:5])
        sys.exit(f"The generated sources are stale, among them {names}. Run .ci/generate.")
    for path in stale:
        path.write_text(wanted[path], encoding="utf-8", newline="\n")
    for path in extra:
        path.unlink()


main(*sys.argv[1:])
