"""Code that fetches and opens a download. Codes are slugs and the rest of an address is percent-encoded,
so nothing in it can end its quotes."""

from collections.abc import Sequence

CODES = ("station", "sensor", "period", "correction")  # text, even where they look like numbers
CREDENTIALS = "# A private station needs your account, in LOOKOUT_USER and LOOKOUT_PASSWORD."
LEGEND = "flag_legend.csv"


def examples(url: str, name: str, columns: Sequence[str], is_private: bool) -> dict[str, str]:
    languages = {
        "curl": curl(url, name, is_private),
        "Python": [*python_fetch(url, name, is_private), "", *python_read(name, columns)],
        "R": [*r_fetch(url, name, is_private), "", *r_read(name, columns)],
    }
    opening = [CREDENTIALS] if is_private else []
    return {language: "\n".join([*opening, *lines]) for language, lines in languages.items()}


def curl(url: str, name: str, is_private: bool) -> list[str]:
    account = ' -u "$LOOKOUT_USER:$LOOKOUT_PASSWORD"' if is_private else ""
    return [f"curl -fsS{account} -o './{name}' '{url}'"]


def python_fetch(url: str, name: str, is_private: bool) -> list[str]:
    if not is_private:
        return ["from urllib.request import urlretrieve", "", f'url = "{url}"', f'urlretrieve(url, "{name}")']
    return [
        "import base64, os",
        "from urllib.request import Request, urlopen",
        "",
        f'url = "{url}"',
        'account = os.environ["LOOKOUT_USER"] + ":" + os.environ["LOOKOUT_PASSWORD"]',
        'headers = {"Authorization": "Basic " + base64.b64encode(account.encode()).decode()}',
        f'with urlopen(Request(url, headers=headers)) as reply, open("{name}", "wb") as file:',
        "    file.write(reply.read())",
    ]


def python_read(name: str, columns: Sequence[str]) -> list[str]:
    if name.endswith(".nc"):
        return ["import xarray", f'data = xarray.open_dataset("{name}")']
    if name.endswith(".parquet"):
        return ["import pandas", f'data = pandas.read_parquet("{name}")']
    texts = ", ".join(f'"{column}": str' for column in CODES if column in columns)
    options = 'comment="#", low_memory=False' + (', parse_dates=["time"]' if "time" in columns else "")
    # Or a sensor called NA would be read as missing.
    options += f',\n    dtype={{{texts}}}, keep_default_na=False, na_values=""' if texts else ""
    if name.endswith(".csv"):
        return ["import pandas", f'data = pandas.read_csv("{name}", {options})']
    return [
        "import pandas, zipfile",
        f'archive = zipfile.ZipFile("{name}")',
        f'table = next(n for n in archive.namelist() if n.endswith(".csv") and n != "{LEGEND}")',
        f"data = pandas.read_csv(archive.open(table), {options})",
    ]


def r_fetch(url: str, name: str, is_private: bool) -> list[str]:
    signing_in = [
        'account <- Sys.getenv(c("LOOKOUT_USER", "LOOKOUT_PASSWORD"))',
        "account <- sapply(account, URLencode, reserved = TRUE, repeated = TRUE)",
        'url <- sub("://", paste0("://", account[1], ":", account[2], "@"), url, fixed = TRUE)',
    ]
    return [
        "options(timeout = 3600)",
        f'url <- "{url}"',
        *(signing_in if is_private else []),
        f'download.file(url, "{name}", mode = "wb", quiet = TRUE)',
    ]


def r_read(name: str, columns: Sequence[str]) -> list[str]:
    if name.endswith(".nc"):
        return [f'data <- ncdf4::nc_open("{name}")']
    if name.endswith(".parquet"):
        return [f'data <- arrow::read_parquet("{name}")']
    texts = ", ".join(f'{column} = "character"' for column in CODES if column in columns)
    options = 'comment.char = "#", na.strings = "", check.names = FALSE, encoding = "UTF-8"'
    options += f",\n                 colClasses = c({texts})" if texts else ""
    lines = [f'data <- read.csv("{name}", {options})']
    if name.endswith(".zip"):
        table = (
            f'table <- setdiff(grep("[.]csv$", unzip("{name}", list = TRUE)$Name, value = TRUE), "{LEGEND}")'
        )
        lines = [table, f'data <- read.csv(unz("{name}", table), {options})']
    if "time" in columns:
        lines.append('data$time <- as.POSIXct(data$time, format = "%Y-%m-%dT%H:%M:%SZ", tz = "UTC")')
    return lines
